# This has been built only with Debian's rpm. It is untried on Fedora.
# Cargo fetches the crates of Cargo.lock, so the build needs the network.

# The release build has no debugging information to split off.
%global debug_package %{nil}

Name:           sane-ccdscan
Version:        0.2.0
Release:        1%{?dist}
Summary:        SANE backend for scanners built around a bare CCD
License:        MIT OR Apache-2.0
Source0:        %{name}-%{version}.tar.gz

BuildRequires:  cargo >= 1.94
BuildRequires:  clang-devel
BuildRequires:  icestorm
BuildRequires:  make
BuildRequires:  nextpnr
BuildRequires:  pkgconfig(libusb-1.0)
BuildRequires:  pkgconfig(sane-backends)
BuildRequires:  yosys
Requires:       sane-backends
Suggests:       aravis

%description
ccdscan makes a flatbed, film scanner, scanning back or line-scan rig that is
built around a bare CCD work in any SANE frontend. Its tool also turns raw line
captures and raw film scans into finished pictures.

%prep
%setup -q

%build
make built firmware

%install
make install DESTDIR=%{buildroot} PREFIX=%{_prefix} \
    SANE_DIR=%{_libdir}/sane SANE_CONF_DIR=%{_sysconfdir}/sane.d
# rpm looks for the libraries that a file needs only if it is executable.
chmod 755 %{buildroot}%{_libdir}/sane/libsane-ccdscan.so.1

%files
%license LICENSE-APACHE LICENSE-MIT
%doc README.md docs
%config(noreplace) %{_sysconfdir}/sane.d/ccdscan.conf
%config(noreplace) %{_sysconfdir}/sane.d/dll.d/ccdscan
%{_bindir}/ccdscan
%{_libdir}/sane/libsane-ccdscan.so.1
%{_prefix}/lib/udev/rules.d/*-sane-ccdscan.rules
%{_datadir}/ccdscan/
%{_datadir}/bash-completion/completions/ccdscan
%{_datadir}/fish/vendor_completions.d/ccdscan.fish
%{_datadir}/zsh/site-functions/_ccdscan
%{_datadir}/metainfo/*.metainfo.xml
%{_mandir}/man1/ccdscan.1*
%{_mandir}/man5/sane-ccdscan.5*
