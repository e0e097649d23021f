- id: moonpoly-check
  name: moonpoly check
  description: Proofreads tables of the Moon's daily polynomial coefficients.
  entry: moonpoly check --format concise
  language: rust
  # Positions and reports are CSV, JSON and text too, so those need a table's name: moon-2012.csv.
  files: '(?i)(^|/)moon(([-_0-9][^/]*)?\.toml|\.txt|[-_]?[0-9]{4}\.(txt|csv|tsv|json))$'
