format: jb-book
root: book/index
parts:
  - caption: The paper
    numbered: 1
    chapters:
      - file: book/long-memory
      - file: book/distribution
      - file: book/autocorrelation
      - file: book/spectrum
      - file: book/second-order
      - file: book/local-whittle
      - file: book/whittle-limits
      - file: book/dfa
      - file: book/fluctuation-theory
      - file: book/sign
      - file: book/conclusions
  - caption: Beyond the paper
    numbered: 1
    chapters:
      - file: book/predicting-bias
      - file: book/correction
      - file: book/likelihood
      - file: book/your-data
      - file: book/command-line
      - file: book/files
      - file: book/explorer
      - file: book/performance
  - caption: Checking the paper
    numbered: 1
    chapters:
      - file: book/results
      - file: book/notes
  - caption: Reference
    chapters:
      - file: book/notation
      - file: book/api
        sections:
          - file: book/api/processes
          - file: book/api/quantizers
          - file: book/api/estimators
          - file: book/api/data
          - file: book/api/theory
          - file: book/api/closed-forms
          - file: book/api/bias
          - file: book/api/study
          - file: book/api/paper
          - file: book/api/plots
          - file: book/api/warnings
      - file: book/reproducibility
      - file: book/cite
      - file: book/contributing
      - file: book/references
