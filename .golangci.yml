version: "2"
linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - gocognit
    - misspell
    - nilerr
    - revive
    - unconvert
    - unparam
    - wastedassign
  settings:
    gocognit:
      min-complexity: 30
    revive:
      rules:
        - name: exported
        - name: package-comments
        - name: var-naming
        - name: error-strings
        - name: indent-error-flow
        - name: redefines-builtin-id
    staticcheck:
      dot-import-whitelist:
        - github.com/go-rdm/toolbox/internal/testenv
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
