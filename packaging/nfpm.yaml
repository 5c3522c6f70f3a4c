# `make package` sets the variables, and runs nfpm from the project's root.
name: navd
arch: ${ARCH}
version: ${VERSION}
version_schema: none
section: electronics
priority: optional
maintainer: The navd authors
license: MIT
description: |
  GNSS and IMU navigation daemon
  navd fuses a GNSS receiver and an IMU into position, velocity and attitude,
  streams the solution to other programs, and keeps a log that it can replay.
depends:
  - systemd | systemd-standalone-sysusers | systemd-sysusers
recommends:
  - ca-certificates
umask: 0o022
contents:
  - src: dist/${ARCH}/navd
    dst: /usr/bin/navd
    expand: true
    file_info: { mode: 0o755 }
  - src: packaging/navd.toml
    dst: /etc/navd/navd.toml
    type: config|noreplace
    file_info: { mode: 0o644 }
  - src: systemd/navd.service
    dst: /usr/lib/systemd/system/navd.service
  - src: systemd/navd.sysusers
    dst: /usr/lib/sysusers.d/navd.conf
  - src: systemd/70-navd.rules
    dst: /usr/lib/udev/rules.d/70-navd.rules
  - src: packaging/completion/navd.bash
    dst: /usr/share/bash-completion/completions/navd
  - src: packaging/completion/navd.zsh
    dst: /usr/share/zsh/vendor-completions/_navd
  - src: packaging/completion/navd.fish
    dst: /usr/share/fish/vendor_completions.d/navd.fish
  - src: LICENSE
    dst: /usr/share/doc/navd/copyright
  - src: docs/*
    dst: /usr/share/doc/navd/
  - src: configs/*.toml
    dst: /usr/share/doc/navd/examples/
scripts:
  postinstall: packaging/postinst
  preremove: packaging/prerm
  postremove: packaging/postrm
