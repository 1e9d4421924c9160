# yaml-language-server: $schema=schema.json
name: netlib-kernel
source: Netlib's LPs
description: The generic method on all of Netlib through the self-dual embedding, and both methods on the infeasible set.

defaults: {kernel: log, step: line-search, theta: 0.9, tau: n}

experiments:
  - {name: feasible, problems: netlib/*, method: kernel}
  - {name: infeasible, problems: netlib-infeasible/*, method: [kernel, predictor-corrector]}

tables:
  - {title: Netlib, where: {experiment: feasible}, summary: true}
  - {title: Netlib's infeasible set, where: {experiment: infeasible}, summary: true}
