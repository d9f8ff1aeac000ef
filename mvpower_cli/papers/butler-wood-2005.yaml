# Figures from R. W. Butler and A. T. A. Wood (2005), Approximation of power in multivariate
# analysis, Statistics and Computing 15, 281-287.
row_kinds:
  - &saddlepoint {label: Saddlepoint, method: saddlepoint}
  - &chi_square {label: O(n^-3) χ², method: sugiura-fujikoshi, measure: cdf-at-their-point}
  - &f {label: Noncentral F, method: muller-peterson, measure: cdf-at-their-point}
  - &edgeworth {label: O(n^-3/2), method: edgeworth, measure: cdf-at-their-point}
  - &sugiura {label: O(n^-3/2), method: sugiura-1974, measure: cdf-at-their-point}
  - &local {label: O(n^-3), method: sugiura, measure: cdf-at-their-point}
tables:
  - number: 1
    caption: Wilks' Λ, CDF in % at simulated percentiles
    test: wilks
    measure: cdf-at-percentile
    because: The cause is not known. The rest of each row agrees.
    across: &percents [1, 5, 10, 30, 50, 70, 90, 95, 99]
    blocks:
      - label: (p, n, m) = (3, 24, 7)
        outcomes: 3
        groups: 8
        n_per_group: 4
        omega1: 1/4, 1/2, 3/4  # The first is illegible; 1/4 fits the F row best.
        rows:
          - {<<: *saddlepoint, printed: 1.011 4.992 9.979 29.94 49.93 69.98 89.95 94.96 98.99}
          - {<<: *chi_square, printed: 1.385 5.525 10.48 30.16 49.95 69.91 89.90 94.94 98.98}
          - <<: *f
            printed: .9920 4.878 9.740 29.31 49.07 69.12 89.43 94.65 98.90
            not_reproduced: [[9.740, 9.745]]
          - <<: *edgeworth
            printed: .0000 .0000 .0000 .0134 .591 7.290 79.60 153.7 296.0
            not_reproduced: [[.0134, .0154], [7.290, 7.917]]
          - label: 10^4 draws
            printed_only: The row of 10^4 draws is one random sample of the authors'.
            printed: 1.310 3.940 10.46 31.61 48.30 70.83 89.74 94.45 99.36
      - label: (p, n, m) = (7, 56, 7)
        outcomes: 7
        groups: 8
        n_per_group: 8
        omega1: 1/4:7/4:1/4
        rows:
          - {<<: *saddlepoint, printed: 1.010 5.003 10.00 29.98 49.99 70.01 89.99 95.01 99.01}
          - {<<: *chi_square, printed: 4.434 7.679 11.35 28.76 48.50 69.13 89.88 95.02 99.03}
          - {<<: *f, printed: .6482 3.539 7.436 24.55 43.44 64.00 86.70 93.00 98.45}
          - <<: *edgeworth
            printed: .0000 .0020 .1867 .7944 5.612 24.90 103.8 158.0 229.1
            misprints:
              - {printed: .1867, correct: .0187, reason: .1867 is .01867; a zero is missing.}
      - label: (p, n, m) = (7, 24, 7)
        outcomes: 7
        groups: 8
        n_per_group: 4
        omega1: 1:7:1
        rows:
          - {<<: *saddlepoint, printed: .9633 4.883 9.762 29.62 49.67 69.78 89.89 94.95 99.00}
          - <<: *chi_square
            printed: -60.4 -102 -82.8 -.896 49.30 79.36 96.04 98.46 99.80
            not_reproduced: [[-.896, -.849], [49.30, 49.34]]
          # Our copy has 896 at 30%, having lost the sign and the point.
          - <<: *f
            printed: .1655 1.213 2.919 12.29 27.24 46.84 75.11 85.14 95.79
            not_reproduced: [[2.919, 2.922]]
            misprints:
              - {printed: 12.29, correct: 12.9, reason: 12.29 is about 12.9; two digits are exchanged.}
      - label: (p, n, m) = (16, 84, 11)
        outcomes: 16
        groups: 12
        n_per_group: 8
        omega1: 3x1/4, 3x1/2, 3x3/4, 2x1
        rows:
          - {<<: *saddlepoint, printed: .9851 4.982 9.957 29.94 49.94 69.97 90.00 95.01 99.00}
          - <<: *chi_square
            printed: 2.087 6.561 11.39 30.18 49.42 69.25 89.62 94.80 98.96
            not_reproduced: [[2.087, 2.078]]
          - {<<: *f, printed: .5616 3.195 6.788 23.06 41.52 62.13 85.64 92.33 98.24}
      - label: (p, n, m) = (50, 150, 49)
        outcomes: 50
        groups: 50
        n_per_group: 4
        omega1: 7x1/16, 7x1/8, 7x3/16, 7x1/4, 7x3/8, 7x1/2, 7x5/8
        rows:
          - {<<: *saddlepoint, printed: .9954 5.001 9.998 29.96 50.03 70.02 89.96 94.97 98.98}
          - {<<: *chi_square, printed: .7444 4.194 8.819 28.64 49.54 70.66 91.25 96.05 99.45}
          - {<<: *f, printed: .7276 3.919 8.117 26.07 45.42 65.87 87.76 93.64 98.62}

  - number: 2
    caption: Independence, CDF in % at simulated percentiles
    test: blockind
    because: >-
      The authors' slip explains most of the distance from the true percentages in the O(n^-3) rows.
      The rest, and three cells of the O(n^-3/2) rows, are unexplained.
    measure: cdf-at-percentile
    across: *percents
    blocks:
      - label: (p1, p2, n) = (2, 3, 10)
        p1: 2
        p2: 3
        n_total: 11
        rho: .1, .2
        evaluated_at: {rho: ".316227766, .447213595"}
        remark: &slip >-
          The authors evaluated the two expansions as if the printed correlations were their squares,
          and so does this table. The saddlepoint rows take them as printed.
        rows:
          - {<<: *saddlepoint, printed: .9877 4.995 10.03 30.06 50.04 70.02 90.04 95.02 98.99}
          - <<: *edgeworth
            printed: .0006 1.637 9.332 57.07 91.91 112.7 121.1 120.0 115.4
            not_reproduced: [[.0006, .0055]]
          - <<: *local
            printed: 1.453 9.449 18.62 47.42 68.56 84.52 96.12 98.28 99.70
            not_reproduced: [[1.453, 3.177], [9.449, 12.297], [18.62, 21.63], [47.42, 49.46],
                             [68.56, 69.51], [84.52, 84.76], [96.12, 96.07], [98.28, 98.23]]
      - label: (p1, p2, n) = (5, 7, 20)
        p1: 5
        p2: 7
        n_total: 21
        rho: .05:.25:.05
        evaluated_at: {rho: ".223606798, .316227766, .387298335, .447213595, .5"}
        remark: *slip
        rows:
          - {<<: *saddlepoint, printed: 1.003 4.992 9.972 30.04 50.03 70.08 89.98 95.01 99.00}
          - <<: *edgeworth
            printed: .0000 .0000 .0000 .0005 1.065 10.28 93.19 186.1 402.6
            not_reproduced: [[.0005, .0471], [1.065, 1.025]]
          - <<: *local
            printed: 3.455 15.64 27.52 59.68 79.29 91.72 98.63 99.54 99.96
            not_reproduced: [[3.455, 7.769], [15.64, 23.44], [27.52, 36.34], [59.68, 67.02],
                             [79.29, 83.76], [91.72, 93.68], [98.63, 98.92], [99.54, 99.61]]
      - label: (p1, p2, n) = (10, 13, 40)
        p1: 10
        p2: 13
        n_total: 41
        rho: .1:.9:.1, .95
        rows:
          - {<<: *saddlepoint, printed: .9790 4.953 9.957 29.91 49.95 69.99 90.03 95.01 99.00}
      - label: (p1, p2, n) = (25, 28, 70)
        p1: 25
        p2: 28
        n_total: 71
        rho: 2x.1, 2x.2, 3x.3, 3x.4, 3x.5, 3x.6, 3x.7, 2x.8, 2x.9, 2x.95
        rows:
          - {<<: *saddlepoint, printed: .9903 5.004 9.990 29.96 49.97 69.99 90.05 95.01 98.99}

  - number: 3
    caption: Equal covariances, CDF in % at simulated percentiles
    test: bartlett
    because: >-
      The paper does not print this expansion. The one derived here is within 0.2 of a point of
      the printed rows, and may differ from the authors' in terms of higher order.
    measure: cdf-at-percentile
    across: *percents
    blocks:
      - label: (p, n1, n2) = (3, 5, 8), Δ = .9, .95, .975
        group_sizes: 6, 9
        delta: .9, .95, .975
        rows:
          - {<<: *saddlepoint, printed: 1.002 4.964 9.950 29.92 49.93 69.98 90.01 94.97 98.99}
          - <<: *sugiura
            printed: .8234 4.435 9.169 28.78 48.86 69.22 89.73 94.83 98.96
            not_reproduced: [[.8234, .8067], [4.435, 4.394], [9.169, 9.118], [28.78, 28.74]]
      - label: (p, n1, n2) = (3, 5, 8), Δ = .2, .5, .7
        group_sizes: 6, 9
        delta: .2, .5, .7
        rows:
          - <<: *saddlepoint
            printed: 1.022 5.033 10.04 29.81 49.95 69.60 89.86 94.95 99.00
            misprints:
              - {printed: 49.95, correct: 49.65, reason: 49.95 is 49.65 by the true median and the row below.}
          - <<: *sugiura
            printed: .4049 3.113 6.921 23.47 41.75 61.90 85.41 92.26 98.31
            not_reproduced: [[3.113, 3.116], [23.47, 23.50], [61.90, 61.93]]
      - label: (p, n1, n2) = (8, 15, 20)
        group_sizes: 16, 21
        delta: .8:.975:.025
        rows:
          - {<<: *saddlepoint, printed: .9793 4.981 9.978 29.91 49.87 69.89 89.98 94.99 99.02}
          - <<: *sugiura
            printed: .6594 3.833 8.121 26.63 46.39 67.10 88.73 94.29 98.86
            not_reproduced: [[.6594, .6616], [3.833, 3.853], [8.121, 8.164], [26.63, 26.75],
                             [46.39, 46.56], [67.10, 67.26], [88.73, 88.82], [94.29, 94.35]]
      - label: (p, n1, n2) = (16, 22, 27)
        group_sizes: 23, 28
        delta: .8:.9875:.0125
        rows:
          - {<<: *saddlepoint, printed: .9753 4.964 9.970 29.96 50.05 70.03 89.98 95.00 99.00}
          - {<<: *sugiura, printed: .1731 1.436 3.605 15.97 33.00 54.39 81.59 89.96 97.67}
      - label: (p, n1, n2) = (16, 50, 60)
        group_sizes: 51, 61
        delta: .05:.8:.05
        rows:
          - {<<: *saddlepoint, printed: 1.117 5.400 10.66 31.08 51.08 70.82 90.34 95.18 99.06}
      - label: (p, n1, n2) = (32, 120, 125)
        group_sizes: 121, 126
        delta: .05:.8:.05, .05:.8:.05
        rows:
          - {<<: *saddlepoint, printed: 1.170 5.654 11.00 31.81 51.89 71.47 90.69 95.41 99.08}
