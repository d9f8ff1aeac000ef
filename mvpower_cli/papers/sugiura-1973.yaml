# Figures from the worked examples of N. Sugiura (1973), Asymptotic non-null distributions of the
# likelihood ratio criteria for covariance matrix under local alternatives, Annals of Statistics
# 1, 718-728.
tables:
  - number: 1
    caption: One covariance matrix (section 2)
    test: covariance
    across: &across
      - {label: Expansion, law: sugiura, method: sugiura}
      - {label: Exact, method: exact}
    blocks:
      - label: 5% points of -2 ln Λ
        measure: point
        rows:
          - {label: "p = 1, n = 10", outcomes: 1, n_total: 11, printed: 3.9683 3.9682}
          - {label: "p = 2, n = 100", outcomes: 2, n_total: 101, printed: 7.87173 -}
      - label: Power for p = 2, n = 100 and Σ = (1 + Δ)Σ0
        measure: power
        n_total: 101
        rows:
          - {label: Δ = 0.5, delta: 2x1.5, printed: 0.942 -,
             printed_only: &no_formula None of the five papers gives this formula.}
          - {label: Δ = 0.1, delta: 2x1.1, printed: 0.112 -}
          - {label: Δ = 0.02, delta: 2x1.02, method: sugiura-near, printed: 0.0523 -}

  - number: 2
    caption: Independence, with N = 87, p1 = 2 and p2 = 3 (example 4.1)
    test: blockind
    p1: 2
    p2: 3
    n_total: 87
    across: *across
    blocks:
      - label: 5% point, with Box's correction
        rows:
          - {label: No effect, measure: corrected-point, printed: 12.5932 12.59316}
      - label: Power
        measure: power
        rows:
          - label: ρ² = .001, .05
            rho: .0316227766, .2236067977
            printed: 0.2921 0.2919
            misprints:
              - printed: 0.2919
                correct: 0.2921
                reason: The exact power is 0.29213; the 0.2919 that he quotes is too low.
          - label: ρ² = .05, .1
            rho: .2236067977, .316227766
            method: edgeworth
            printed: 0.806 -

  - number: 3
    caption: Two covariance matrices (example 5.1)
    test: bartlett
    across: *across
    blocks:
      - label: 5% points, with Box's correction
        measure: corrected-point
        rows:
          - {label: "p = 1, n = 4, 20", outcomes: 1, group_sizes: [5, 21], printed: "- 3.801"}
          - {label: "p = 2, n = 13, 63", outcomes: 2, group_sizes: [14, 64], printed: 7.82241 -}
      - label: Power
        measure: power
        rows:
          - {label: "p = 1, δ = 0.5", delta: 0.5, group_sizes: [5, 21], printed: 0.104 0.113}
          - {label: "p = 2, δ = 1.05, 1.05", delta: 2x1.05, group_sizes: [14, 64],
             printed: 0.05130 -}
