# Keys of the first release. format-1-counts.json holds the counts that it gave.
name: old
description: Released keys.
kernels:
  mine: {let: {u: t^2}, psi: (u - 1)/2 + (t^(1-q) - 1)/(q - 1), ranges: [q > 1], defaults: {q: 2}, step: 1/(9 + 9*delta^2)}
defaults: {problems: [{family: paired, m: [2, 5]}, bouhenache-3], eps: 1e-4, time_limit: 60, max_iterations: 10^6}
experiments:
  - {name: a, kernel: [mine, bouafia-2022], p: 2, q: [2, 1 + log(n)], step: [paper, ratio], damping: 0.6, theta: 0.5, tau: n, stop: gap, mu0: 1, fold: false}
  - {name: b, step: c/(1 + delta^2), fitted: {c: {value: 0.1, row: {m: 2}}}, labels: {table: 1}, measures: {med: inner/outer}, tolerance: 1}
  - {name: c, method: aet, r: [1, 2], newton: printed, theta: 0.05, trace: true}
  - {name: d, method: infeasible, p: 0.5, zeta: 100, theta: 0.1}
  - {name: e, kernel: fathi-2018, p: 1.5, allow_out_of_range: true, step: theory}
tables: [{title: A, where: {experiment: a}, rows: problem, columns: [kernel, q, step], value: inner, best: true, summary: true}]
comparisons: [{title: B, where: {experiment: a}, baseline: mine, value: inner}]
