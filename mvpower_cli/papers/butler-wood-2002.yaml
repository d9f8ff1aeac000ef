# Figures from R. W. Butler and A. T. A. Wood (2002), Laplace approximations for hypergeometric
# functions with matrix argument, Annals of Statistics 30, 1155-1177.
designs:
  - &p2 {label: "(p, n, m) = (2, 10, 3)", outcomes: 2, error_df: 10, hypothesis_df: 3,
         omega: "1/2, 1"}
  - &p5 {label: "(p, n, m) = (5, 20, 5)", outcomes: 5, error_df: 20, hypothesis_df: 5,
         omega: "1/4:1:1/4, 1.5"}
  - &p8 {label: "(p, n, m) = (8, 40, 7)", outcomes: 8, error_df: 40, hypothesis_df: 7,
         omega: "1/4, 1/2, 1:3:1/2"}
  - &p16 {label: "(p, n, m) = (16, 40, 14)", outcomes: 16, error_df: 40, hypothesis_df: 14,
          omega: &omega16 "1/4, 1/2:3:1/2, 3.25:4.75:.25"}
  - &p32 {label: "(p, n, m) = (32, 60, 28)", outcomes: 32, error_df: 60, hypothesis_df: 28,
          omega: [*omega16, *omega16]}
  - &p64 {label: "(p, n, m) = (64, 75, 56)", outcomes: 64, error_df: 75, hypothesis_df: 56,
          omega: [*omega16, *omega16, *omega16, *omega16]}
row_kinds:
  - &sampled {label: Simulation, measure: simulated-moment}
  - &laplace {label: Laplace, measure: moment}
  - &saddlepoint {label: Saddlepoint, method: saddlepoint}
  - &chi_square {label: O(n^-3), method: sugiura-fujikoshi, measure: cdf-at-their-point}
  - &empirical {label: Simulation, measure: simulated-percentile}
tables:
  - number: 1
    caption: The first four moments of Wilks' Λ
    test: wilks
    across: [1, 2, 3, 4]
    blocks:
      - <<: *p2
        rows:
          - {<<: *sampled, printed: .52304 .30478 .19201 .12829}
          - {<<: *laplace, printed: .52303 .30480 .19205 .12835}
      - <<: *p5
        rows:
          - {<<: *sampled, printed: .25194 .072381 .023191 .0081460}
          - {<<: *laplace, printed: .25216 .072492 .023234 .0081616}
      - <<: *p8
        rows:
          - {<<: *sampled, printed: .19717 .042299 .0097948 .0024312}
          - {<<: *laplace, printed: .19715 .042283 .0097861 .0024271}
      - <<: *p16
        rows:
          - {<<: *sampled, printed: .0015154 3.2231e-6 9.3082e-9 3.5496e-11}
          - {<<: *laplace, printed: .0015158 3.2242e-6 9.3101e-9 3.5468e-11}
      - <<: *p32
        rows:
          - {<<: *sampled, printed: 4.4805e-8 3.7381e-15 5.5062e-22 1.3461e-28}
          - {<<: *laplace, printed: 4.4761e-8 3.7267e-15 5.5161e-22 1.3942e-28}

  - number: 2
    caption: The first four moments of Λ for independence
    test: blockind
    across: [1, 2, 3, 4]
    blocks:
      - label: (p1, p2, n) = (2, 3, 10)
        p1: 2
        p2: 3
        n_total: 11
        rho: .3, .8
        rows:
          - {<<: *sampled, printed: .17602 .045659 .015584 .0064957}
          - {<<: *laplace, printed: .17606 .045722 .015628 .0065209}
      - label: (p1, p2, n) = (5, 7, 20)
        p1: 5
        p2: 7
        n_total: 21
        rho: .4:.8:.1
        rows:  # A dash stands for a cell that is illegible in our copy.
          - {<<: *sampled, printed: .0074312 - 2.55842e-6 9.5614e-8}
          - {<<: *laplace, printed: .0074248 .00010588 2.5496e-6 9.4246e-8}
      - label: (p1, p2, n) = (10, 13, 40)
        p1: 10
        p2: 13
        n_total: 41
        rho: .1:.9:.1, .95
        rows:
          - {<<: *sampled, printed: 1.4332e-5 4.0854e-10 - 2.0176e-18}
          - {<<: *laplace, printed: 1.4328e-5 4.0727e-10 2.1577e-14 2.0214e-18}
      - label: (p1, p2, n) = (25, 28, 70)
        p1: 25
        p2: 28
        n_total: 71
        rho: 2x.1, 2x.2, 3x.3, 3x.4, 3x.5, 3x.6, 3x.7, 2x.8, 2x.9, 2x.95
        rows:
          - {<<: *sampled, printed: 1.3552e-14 7.2427e-28 1.3915e-40 7.3407e-53}
          - {<<: *laplace, printed: 1.3552e-14 7.2142e-28 1.3553e-40 8.1928e-53}

  - number: 3
    caption: Wilks' Λ, CDF in % at simulated percentiles
    test: wilks
    measure: cdf-at-percentile
    because: >-
      The gaps are of the size of the error of 10^6 draws, as if these rows were evaluated at other
      simulated percentiles than the saddlepoint's.
    across: [1, 5, 10, 30, 50, 70, 90, 95, 99]
    blocks:
      - <<: *p2
        rows:
          - {<<: *saddlepoint, printed: 1.011 5.021 9.987 30.07 50.06 70.00 89.99 94.99 98.99}
          - <<: *chi_square
            printed: 1.332 5.393 10.32 30.10 49.99 69.96 89.98 94.99 99.00
            not_reproduced: [[1.332, 1.343], [5.393, 5.413], [30.10, 30.17], [49.99, 50.05]]
          - label: O(n^-3/2)
            method: edgeworth
            measure: cdf-at-their-point
            printed: 1.3e-8 .00193 .1272 14.31 57.63 101.1 129.1 132.2 129.4
            not_reproduced: [[.00193, .00198], [.1272, .1124], [14.31, 14.42], [57.63, 57.77]]
      - <<: *p5
        rows:
          - {<<: *saddlepoint, printed: 1.003 4.974 9.944 29.90 49.88 69.90 89.98 94.98 99.00}
          - <<: *chi_square
            printed: 1.283 5.488 10.53 30.31 50.03 69.96 89.95 94.93 98.99
            not_reproduced: [[5.488, 5.451], [10.53, 10.45], [30.31, 30.20], [50.03, 49.97],
                             [69.96, 69.87]]
      - <<: *p8
        rows:
          - {<<: *saddlepoint, printed: .9919 4.996 9.992 29.96 49.93 70.00 90.04 95.05 99.01}
          - <<: *chi_square
            printed: 1.276 5.492 10.53 30.31 50.03 69.96 89.95 94.93 98.99
            not_reproduced: [[1.276, 1.269], [5.492, 5.479], [10.53, 10.50], [30.31, 30.24],
                             [50.03, 49.98], [69.96, 69.91], [94.93, 95.00]]
      - <<: *p16
        rows:
          - {<<: *saddlepoint, printed: .9969 5.001 9.987 29.98 49.95 69.98 89.99 94.99 98.99}
          - <<: *chi_square
            printed: 4.817 12.10 17.66 33.76 49.26 66.63 87.26 93.26 98.52
            not_reproduced: [[4.817, 4.806], [49.26, 49.21]]
      - <<: *p32
        rows:
          - {<<: *saddlepoint, printed: 1.006 5.034 10.00 29.98 49.97 69.98 90.04 95.03 99.01}
          - <<: *chi_square
            printed: 2.254 9.708 17.55 41.22 57.32 69.69 82.71 88.24 95.71
            not_reproduced: [[2.254, 2.240], [9.708, 9.788], [17.55, 17.64], [41.22, 41.27],
                             [57.32, 57.46], [82.71, 82.79], [88.24, 88.20]]
      - <<: *p64
        rows:
          - {<<: *saddlepoint, printed: .9908 4.984 9.966 29.95 49.90 69.94 89.96 94.99 99.00}
          - <<: *chi_square
            printed: 2.0e-15 2.0e-12 5.8e-11 3.4e-8 1.8e-6 6.3e-5 .0056 .364 .7270
            misprints:
              - {printed: .364, correct: .036, reason: .364 is about .036; a zero is missing.}

  - number: 4
    caption: Percentiles of ln Λ (the paper's caption exchanges the two rows)
    test: wilks
    measure: percentile
    across: [1, 5, 10, 30, 50, 70, 90, 95, 99,
             {label: mean, measure: mean}, {label: SD, measure: sd}]
    blocks:  # The paper leaves out a simulated percentile that equals the saddlepoint's.
      - <<: *p2
        rows:
          - <<: *saddlepoint
            printed: -1.919 -1.461 -1.247 -.8644 -.6485 -.4705 -.2756 -.2059 -.1108 -.7166 .3945
          - <<: *empirical
            printed: -1.916 -1.460 -1.247 -.8635 -.6480 -.4704 -.2758 -.2061 -.1111 - -
      - <<: *p5
        rows:
          - <<: *saddlepoint
            printed: -2.536 -2.165 -1.983 -1.634 -1.417 -1.220 -.9681 -.8608 -.6820 -1.452 .4000
          - {<<: *empirical, printed: "- -2.167 -1.984 -1.635 -1.418 -1.221 -.9684 -.8613 - - -"}
      - <<: *p8
        rows:
          - <<: *saddlepoint
            printed: -2.458 -2.200 -2.070 -1.815 -1.651 -1.496 -1.290 -1.199 -1.038 -1.669 .3056
          - {<<: *empirical, printed: -2.459 - -2.071 -1.816 - - - -1.197 -1.037 - -}
      - <<: *p16
        rows:
          - <<: *saddlepoint
            printed: -8.184 -7.715 -7.472 -6.982 -6.655 -6.339 -5.900 -5.696 -5.327 -6.674 .6142
          - {<<: *empirical, printed: -8.185 - - - -6.656 - - -5.697 -5.330 - -}
      - <<: *p32
        rows:
          - <<: *saddlepoint
            printed: -19.21 -18.62 -18.31 -17.67 -17.24 -16.81 -16.21 -15.92 -15.40 -17.25 .8193
      - <<: *p64
        rows:
          - <<: *saddlepoint
            printed: -65.14 -63.98 -63.37 -62.13 -61.28 -60.44 -59.24 -58.67 -57.62 -61.29 1.613
