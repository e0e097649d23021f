- id: moonpoly-check
  name: moonpoly check
  description: Proofreads tables of the Moon's daily polynomial coefficients.
  entry: moonpoly check --format concise
  language: rust
  files: '(?i)(^|/)moon[^/]*\.(txt|csv|tsv|toml|json)$'
