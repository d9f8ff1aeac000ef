# Would a study notice unequal covariances, and does the choice of MANOVA statistic matter?
# The figures are invented.
version: 1
analyses:
  - name: Patients vary more than controls
    test: bartlett
    cov:
      - [[9, 3], [3, 4]]  # patients
      - [[4, 1], [1, 3]]  # controls
    power: 0.8
    expect: {n_total: 132}

  - name: A new instrument against its specification
    test: covariance
    cov: "1.5, 0.3; 0.3, 1.2"
    null_cov: "1, 0; 0, 1"
    n_total: [50, 100, 150]
    expect: {power: [0.6056, 0.8935, 0.9771]}

  - name: The four statistics
    test: manova
    outcomes: 3
    groups: 3
    f2: 0.0625
    n_total: 114
    expect: {power: [0.805, 0.807, 0.802, 0.716]}
