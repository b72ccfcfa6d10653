<?xml version="1.0" encoding="UTF-8"?>
<component>
  <id>sane.backend.ccdscan</id>
  <metadata_license>MIT</metadata_license>
  <project_license>MIT OR Apache-2.0</project_license>
  <name>ccdscan</name>
  <summary>SANE backend for scanners built around a bare CCD</summary>
  <description>
    <p>
      ccdscan makes a flatbed, film scanner, scanning back or line-scan rig that is built around a
      bare CCD work in scanimage, XSane and Simple Scan. Its tool also turns raw line captures and
      raw film scans into finished pictures.
    </p>
  </description>
  <categories>
    <category>Graphics</category>
    <category>Scanning</category>
  </categories>
  <provides>
    <binary>ccdscan</binary>
  </provides>
  <releases>
    <release version="0.2.0" date="2026-12-25"/>
    <release version="0.1.0" date="2026-12-24"/>
  </releases>
</component>
