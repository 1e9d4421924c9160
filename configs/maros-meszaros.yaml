# yaml-language-server: $schema=schema.json
name: maros-meszaros
source: Maros and Mészáros's QPs, on which predictor-corrector was tuned
description: >-
  Our predictor-corrector method beside established solvers, all judged by one residual test. Needs
  `kipm-bench fetch maros-meszaros` and the extra `solvers`.

experiments:
  - {name: solvers, problems: maros-meszaros/*, method: [predictor-corrector, clarabel, piqp], time_limit: 60}

tables:
  - {title: Iterations, <<: &layout {rows: problem, columns: method, best: true, summary: true}}
  - {title: Seconds, <<: *layout, value: seconds}

comparisons:
  - {title: Iterations compared, baseline: predictor-corrector}
  - {title: Seconds compared, baseline: predictor-corrector, value: seconds}
