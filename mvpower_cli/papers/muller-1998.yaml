# Figures from K. E. Muller (1998), A new F approximation for the Pillai-Bartlett trace under H0,
# Journal of Computational and Graphical Statistics 7, 131-137. His n is (error df - b - 1)/2.
tables:
  - number: 1
    caption: The size of Pillai's test at exact 5% points V, by three F approximations
    <<: &pillai
      test: manova
      statistic: pillai
      across:
        - {label: Pillai, law: pillai}
        - {label: Method 1, law: muller-1}
        - {label: Method 2, law: muller-2}
    measure: null-upper
    blocks:
      - label: s = 2
        outcomes: 2
        hypothesis_df: 3
        rows:
          - {label: "n = 10, V = .451", error_df: 23, at: .451, printed: .0567 .0503 .0508}
          - {label: "n = 15, V = .332", error_df: 33, at: .332, printed: .0549 .0506 .0508}
          - {label: "n = 20, V = .264", error_df: 43, at: .264, printed: .0526 .0494 .0495}
          - {label: "n = 25, V = .218", error_df: 53, at: .218, printed: .0524 .0498 .0499}
          - {label: "n = 30, V = .186", error_df: 63, at: .186, printed: .0519 .0497 .0497}
      - label: s = 3
        outcomes: 3
        hypothesis_df: 4
        rows:
          - {label: "n = 10, V = .697", error_df: 24, at: .697, printed: .0615 .0501 .0515}

  - number: 2
    caption: Quantiles of Pillai's trace at the probabilities P of exact quantiles V
    <<: *pillai
    measure: null-quantile
    outcomes: 2
    hypothesis_df: 3
    blocks:
      - label: n = 10
        error_df: 23
        rows:
          - {label: "V = .1, P = .1192", at: .1192, printed: .0971 .0998 .1016}
          - {label: "V = .2, P = .4534", at: .4534, printed: .1972 .1999 .1992}
          - {label: "V = .3, P = .7471", at: .7471, printed: .3004 .3003 .2983}
          - {label: "V = .4, P = .9084", at: .9084, printed: .4067 .4006 .3997}
      - label: n = 30
        error_df: 63
        rows:
          - {label: "V = .1, P = .6353", at: .6353, printed: .0998 .1000 .0998}
          - {label: "V = .2, P = .9661", at: .9661, printed: .2022 .2001 .2003}
          - {label: "V = .3, P = .9984", at: .9984, printed: .3071 .2995 .3029}
          - {label: "V = .4, P = .9999", at: .9999, printed: .3913 .3771 .3853}

  - number: 3
    caption: The CDF of Pillai's trace at simulated quantiles V, for a = 2, b = 3 and 10 error df
    <<: *pillai
    measure: null-cdf
    rounded_to: .001  # V is printed to three decimals, which limits the agreement.
    outcomes: 3
    hypothesis_df: 2
    error_df: 10
    blocks:
      - rows:
          - {label: "V = .093, P = .01", at: .093, printed: .01257 .01024 .00653}
          - {label: "V = .170, P = .05", at: .170, printed: .06073 .05158 .04238}
          - {label: "V = .225, P = .10", at: .225, printed: .11748 .10250 .09225}
          - {label: "V = .336, P = .25", at: .336, printed: .27669 .25375 .25050}
          - {label: "V = .483, P = .50", at: .483, printed: .51792 .50071 .51125}
          - {label: "V = .646, P = .75", at: .646, printed: .74265 .74548 .75658}
          - {label: "V = .798, P = .90", at: .798, printed: .87949 .89612 .89765}
          - {label: "V = .890, P = .95", at: .890, printed: .93064 .94921 .94599}
          - {label: "V = 1.071, P = .99", at: 1.071, printed: .98118 .99289 .98824}
          - {label: "V = 1.284, P = .999", at: 1.284, printed: .99755 .99993 .98894,
             misprints: [{printed: .98894, correct: .99894,
                          reason: ".98894 is .99894; one digit is wrong."}]}
          - {label: "V = 1.453, P = .9999", at: 1.453, printed: .99973 1.00000 .99992}
          - {label: "V = 1.558, P = .99999", at: 1.558, printed: .99996 1.00000 .99999}
