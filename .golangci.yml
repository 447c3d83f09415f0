version: "2"
linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nilerr
    - revive
    - unconvert
    - unparam
    - wastedassign
  settings:
    # Imports run one way: root -> auto -> solver -> operator -> relax -> engines -> cover. docs/files.md has the map.
    # A path that ends in $ is one package, and any other is a prefix. Most rules leave out tests, which may use a
    # higher layer as their oracle.
    depguard:
      rules:
        # The root reaches the solver only through auto.
        root:
          list-mode: lax
          files:
            - "${base-path}/*.go"
            - "!$test"
          deny:
            - pkg: github.com/resall/resall/internal/solver
            - pkg: github.com/resall/resall/internal/cover
            - pkg: github.com/resall/resall/internal/instrument
            - pkg: github.com/resall/resall/internal/families
            - pkg: github.com/resall/resall/internal/acceptance
        # Under internal/, only the packages for tests, benchmarks and pictures know the public types.
        below-the-root:
          list-mode: lax
          files:
            - "${base-path}/internal/**"
            - "!${base-path}/internal/families/**"
            - "!${base-path}/internal/instrument/**"
            - "!${base-path}/internal/acceptance/**"
            - "!${base-path}/internal/chart/**"
            - "!$test"
          deny:
            - pkg: github.com/resall/resall$
            - pkg: github.com/resall/resall/internal/instrument
            - pkg: github.com/resall/resall/internal/families
            - pkg: github.com/resall/resall/internal/acceptance
        # The packing method reaches the solver only through auto, and shares nothing with the reports.
        packing:
          list-mode: lax
          files:
            - "${base-path}/internal/packing/**"
            - "!$test"
          deny:
            - pkg: github.com/resall/resall/internal/solver
            - pkg: github.com/resall/resall/internal/paper
            - pkg: github.com/resall/resall/internal/report
        # Only the root knows of the packing method, so the covering engines know nothing of machines.
        no-machines:
          list-mode: lax
          files:
            - "${base-path}/internal/**"
            - "${base-path}/cmd/**"
            - "${base-path}/examples/**"
            - "!${base-path}/internal/packing/**"
          deny:
            - pkg: github.com/resall/resall/internal/packing
        # The solver sees a cover, and nothing of where it came from.
        solver:
          list-mode: lax
          files:
            - "${base-path}/internal/solver/**"
            - "!$test"
          deny:
            - pkg: github.com/resall/resall/internal/auto
            - pkg: github.com/resall/resall/internal/instance
            - pkg: github.com/resall/resall/internal/input
            - pkg: github.com/resall/resall/internal/paper
            - pkg: github.com/resall/resall/internal/report
        # An operator sees the solver only through its Host.
        operator:
          list-mode: lax
          files:
            - "${base-path}/internal/solver/operator/**"
            - "!$test"
          deny:
            - pkg: github.com/resall/resall/internal/solver$
        # The choice of a relaxation knows only the engines.
        relax:
          list-mode: lax
          files:
            - "${base-path}/internal/solver/relax/**"
            - "!$test"
          deny:
            - pkg: github.com/resall/resall/internal/solver$
            - pkg: github.com/resall/resall/internal/solver/operator
        # Every other package under solver/ is an engine.
        engines:
          list-mode: lax
          files:
            - "${base-path}/internal/solver/*/**"
            - "!${base-path}/internal/solver/operator/**"
            - "!${base-path}/internal/solver/relax/**"
            - "!$test"
          deny:
            - pkg: github.com/resall/resall/internal/solver$
            - pkg: github.com/resall/resall/internal/solver/operator
            - pkg: github.com/resall/resall/internal/solver/relax
        # The covering program needs only the basic packages.
        cover:
          list-mode: lax
          files:
            - "${base-path}/internal/cover/**"
            - "!$test"
          allow:
            - github.com/resall/resall/internal/arith$
            - github.com/resall/resall/internal/interval$
            - github.com/resall/resall/internal/order$
            - github.com/resall/resall/internal/work$
            - github.com/resall/resall/internal/cover$
          deny:
            - pkg: github.com/resall/resall/internal/
        # The basic packages know only each other.
        basic:
          list-mode: lax
          files:
            - "${base-path}/internal/arith/**"
            - "${base-path}/internal/interval/**"
            - "${base-path}/internal/order/**"
            - "${base-path}/internal/work/**"
            - "!$test"
          allow:
            - github.com/resall/resall/internal/arith$
            - github.com/resall/resall/internal/interval$
            - github.com/resall/resall/internal/order$
            - github.com/resall/resall/internal/work$
          deny:
            - pkg: github.com/resall/resall/internal/
        # An instance knows no solver. Its shapes are those of cover.
        instance:
          list-mode: lax
          files:
            - "${base-path}/internal/instance/**"
            - "!$test"
          deny:
            - pkg: github.com/resall/resall/internal/auto
            - pkg: github.com/resall/resall/internal/solver
            - pkg: github.com/resall/resall/internal/paper
            - pkg: github.com/resall/resall/internal/report
        # The translation of pools knows no solver.
        lanes:
          list-mode: lax
          files:
            - "${base-path}/internal/auto/lanes/**"
            - "!$test"
          deny:
            - pkg: github.com/resall/resall/internal/auto
            - pkg: github.com/resall/resall/internal/solver
        # Input, reports and the data structures of the paper know no solver.
        no-solver:
          list-mode: lax
          files:
            - "${base-path}/internal/input/**"
            - "${base-path}/internal/report/**"
            - "${base-path}/internal/paper/**"
            - "!$test"
          deny:
            - pkg: github.com/resall/resall/internal/auto
            - pkg: github.com/resall/resall/internal/solver
        # The command and the examples solve through the public API.
        command:
          list-mode: lax
          files:
            - "${base-path}/cmd/resall/**"
            - "${base-path}/examples/**"
            - "${base-path}/internal/chart/**"
          deny:
            - pkg: github.com/resall/resall/internal/auto
            - pkg: github.com/resall/resall/internal/solver
            - pkg: github.com/resall/resall/internal/cover
            - pkg: github.com/resall/resall/internal/instance
            - pkg: github.com/resall/resall/internal/instrument
            - pkg: github.com/resall/resall/internal/paper
        # In the command, read comes before pose and report.
        command-read:
          list-mode: lax
          files:
            - "${base-path}/cmd/resall/internal/read/**"
            - "!$test"
          deny:
            - pkg: github.com/resall/resall/cmd/resall/internal/pose
            - pkg: github.com/resall/resall/cmd/resall/internal/report
        # Pose comes before report.
        command-pose:
          list-mode: lax
          files:
            - "${base-path}/cmd/resall/internal/pose/**"
            - "!$test"
          deny:
            - pkg: github.com/resall/resall/cmd/resall/internal/report
        # What those three share knows none of them.
        command-shared:
          list-mode: lax
          files:
            - "${base-path}/cmd/resall/internal/**"
            - "!${base-path}/cmd/resall/internal/read/**"
            - "!${base-path}/cmd/resall/internal/pose/**"
            - "!${base-path}/cmd/resall/internal/report/**"
            - "!$test"
          deny:
            - pkg: github.com/resall/resall/cmd/resall/internal/read
            - pkg: github.com/resall/resall/cmd/resall/internal/pose
            - pkg: github.com/resall/resall/cmd/resall/internal/report
        # A program that imports the library does not get the dependencies of the command.
        library:
          list-mode: lax
          files:
            - "${base-path}/*.go"
            - "${base-path}/internal/**"
            - "!${base-path}/internal/chart/**"
          deny:
            - pkg: github.com/resall/resall/internal/chart
            - pkg: gonum.org/v1/plot
            - pkg: golang.org/x/text
            - pkg: github.com/xuri/excelize
formatters:
  enable:
    - gofmt
