# Figures from R. W. Kulp and B. N. Nagarsenker (1984), An asymptotic expansion of the nonnull
# distribution of Wilks criterion for testing the multivariate linear hypothesis, Annals of
# Statistics 12, 1576-1583. Their f1 is the error df and f2 the hypothesis df.
row_kinds:
  - &exact {method: exact}
  - &beta {label: Beta expansion, method: kulp-nagarsenker}
tables:
  - number: 1
    caption: The 5% points of Wilks' Λ, by (p, f2, f1)
    test: wilks
    measure: lambda-point
    across: [{label: Exact}, {label: Box, law: box}, {label: Beta, law: rao}]
    blocks:
      - rows:
          - {label: "(1, 1, 5)", outcomes: 1, hypothesis_df: 1, error_df: 5,
             printed: .43074 .42585 .43074}
          - {label: "(1, 1, 7)", outcomes: 1, hypothesis_df: 1, error_df: 7,
             printed: .55593 .55378 .55593}
          - {label: "(2, 3, 5)", outcomes: 2, hypothesis_df: 3, error_df: 5,
             printed: .07362 .08059 .07362}
          - {label: "(2, 3, 6)", outcomes: 2, hypothesis_df: 3, error_df: 6,
             printed: .11646 .11262 .11646,
             misprints: [{printed: .11262, correct: .12263,
                          reason: ".11262 is .12263; Box's point lies above the exact one here."}]}
          - {label: "(3, 12, 12)", outcomes: 3, hypothesis_df: 12, error_df: 12,
             printed: .03379 .04128 .03382}
          - {label: "(3, 12, 16)", outcomes: 3, hypothesis_df: 12, error_df: 16,
             printed: .07084 .07809 .07079,
             misprints: [{printed: .07084, correct: .07076,
                          reason: "The exact point is .07076, not .07084."}]}
          - {label: "(4, 12, 23)", outcomes: 4, hypothesis_df: 12, error_df: 23,
             printed: .08099 .08550 .08100}
          - {label: "(4, 12, 33)", outcomes: 4, hypothesis_df: 12, error_df: 33,
             printed: .16434 .16771 .16434}

  - number: 2
    caption: Power by Sugiura and Fujikoshi's expansion, exactly, and by the beta expansion
    test: wilks
    measure: power
    across:
      - {label: O(m^-1), order: 0}
      - {label: O(m^-2), order: 1}
      - {label: O(m^-3), order: 2}
      - {label: Exact, method: exact}
      - {label: Beta, method: kulp-nagarsenker}
    blocks:
      - label: p = 1, f2 = 8, f1 = 81
        outcomes: 1
        hypothesis_df: 8
        error_df: 81
        because: For p = 1 the correct third-order term comes closer to the exact power.
        rows:
          - label: tr Ω = 0.4
            omega: 0.4
            printed: .06335 .06203 .06214 .06238 .06238
            not_reproduced: [[.06214, .06239]]
          - label: tr Ω = 4
            omega: 4
            printed: .23696 .21572 .21724 .21753 .21753
            not_reproduced: [[.21724, .21758]]
          - label: tr Ω = 8
            omega: 8
            printed: .47578 .43266 .43431 .43473 .43473
            not_reproduced: [[.43431, .43463]]
      - label: p = 4, f2 = 1, f1 = 18
        outcomes: 4
        hypothesis_df: 1
        error_df: 18
        because: For p = 4 the printed expansions are 2 to 5 higher in the fifth decimal.
        rows:
          - {label: tr Ω = 1, omega: 1, printed: .10385 .08575 .09101 .09040 .09040}
          - label: tr Ω = 4
            omega: 4
            printed: .31700 .22620 .24278 .24222 .24222
            not_reproduced: [[.31700, .31698], [.22620, .22618], [.24278, .24276]]
          - label: tr Ω = 8
            omega: 8
            printed: .60147 .45376 .45812 .46360 .46360
            not_reproduced: [[.60147, .60145], [.45376, .45373], [.45812, .45807]]

  - number: 3
    caption: Power for p = 2, exactly and by the beta expansion, by (f1 + f2, f2)
    test: wilks
    outcomes: 2
    measure: power
    because: The paper's D1 to D5 are partly undefined, so its second-order term is derived here.
    across:
      - {label: "(20, 7)", error_df: 13, hypothesis_df: 7}
      - {label: "(46, 13)", error_df: 33, hypothesis_df: 13}
      - {label: "(90, 7)", error_df: 83, hypothesis_df: 7}
    blocks:
      - omega: 0
        rows:
          - {<<: *exact, label: "Ω = 0, 0", printed: .05000 .05000 .05000}
          - {<<: *beta, printed: .05000 .05000 .05000}
      - omega: .01
        rows:
          - {<<: *exact, label: "Ω = .01, 0", printed: .05015 .05012 .05021}
          - {<<: *beta, printed: .05014 .05012 .05021}
      - omega: .05, .05
        rows:
          - {<<: *exact, label: "Ω = .05, .05", printed: .05148 .05124 .05216}
          - <<: *beta
            printed: .05147 .05123 .05216
            not_reproduced: [[.05147, .05149]]
      - omega: .1
        rows:
          - {<<: *exact, label: "Ω = 0, .1", printed: .05148 .05124 .05216}
          - {<<: *beta, printed: .05148 .05124 .05216}
      - omega: .1, .4
        rows:
          - {<<: *exact, label: "Ω = .1, .4", printed: .05760 .05639 .06128}
          - <<: *beta
            printed: .05759 .05639 .06128
            not_reproduced: [[.05759, .05765]]
      - omega: 1
        rows:
          - {<<: *exact, label: "Ω = 0, 1", printed: .06550 .06314 .07364}
          - <<: *beta
            printed: .06551 .06313 .07364
            not_reproduced: [[.06551, .06567], [.06313, .06316]]
      - omega: 2
        rows:
          - {<<: *exact, label: "Ω = 0, 2", printed: .08256 .07786 .10162}
          - <<: *beta
            printed: .08255 .07786 .10161
            not_reproduced: [[.08255, .08314], [.07786, .07794], [.10161, .10163]]
      - omega: 1, 1
        rows:
          - {<<: *exact, label: "Ω = 1, 1", printed: .08394 .07836 .10210,
             misprints: [{printed: .10210, correct: .10214,
                          reason: "The exact power is .10214, not .10210."}]}
          - <<: *beta
            printed: .08394 .07836 .10210
            not_reproduced: [[.08394, .08427], [.07836, .07841], [.10210, .10214]]
      - omega: 3
        rows:
          - {<<: *exact, label: "Ω = 0, 3", printed: .1010 .0941 .1336}
          - <<: *beta
            printed: .10102 .09411 .13357
            not_reproduced: [[.10102, .10236], [.09411, .09428], [.13357, .13362]]
