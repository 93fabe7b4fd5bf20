version: "2"
linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - intrange
    - misspell
    - nolintlint
    - usestdlibvars
  settings:
    misspell:
      mode: restricted
    staticcheck:
      # QF1001 would turn !(a <= b) into a > b, which treats NaN differently.
      checks: [all, -QF1001]
  exclusions:
    presets:
      - std-error-handling
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
