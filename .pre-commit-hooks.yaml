# A change to one file can break another router, so both hooks check the whole network. They also
# run when a commit only deletes files, which pre-commit would otherwise skip.
- id: cfglint
  name: cfglint
  description: Check the network, with cfglint built from this repository. Needs Rust and pip.
  # `language: rust` cannot install from a workspace that has no root package.
  language: script
  entry: hooks/cfglint check
  pass_filenames: false
  always_run: true

- id: cfglint-system
  name: cfglint
  description: Check the network, with the cfglint that is on the PATH.
  language: system
  entry: cfglint check
  pass_filenames: false
  always_run: true
