//! Enums that are stored by the names of their variants.

/// Declares a stored enum, and converts it to and from the crate's enum with the same variants.
macro_rules! stored_enum {
    ($(#[$attribute:meta])* $name:ident as $own:ty { $($variant:ident),+ }) => {
        #[derive(serde::Deserialize, serde::Serialize)]
        $(#[$attribute])*
        enum $name {
            $($variant),+
        }

        impl From<$own> for $name {
            fn from(own: $own) -> Self {
                match own {
                    $(<$own>::$variant => Self::$variant),+
                }
            }
        }

        impl From<$name> for $own {
            fn from(stored: $name) -> Self {
                match stored {
                    $($name::$variant => Self::$variant),+
                }
            }
        }
    };
}

pub(super) use stored_enum;
