# A reading programme assigned by school, judged on two scores. The figures are invented.
version: 1
defaults:
  test: wilks
  means: [[50, 50], [53, 52]]  # usual teaching, then the programme
  sd: 10
  corr: 0.5
  power: 0.8

analyses:
  - name: schools of 3 classes of 20, adjusted for a baseline score
    cluster_size: [3, 20]
    icc: [0.1, 0.05]  # schools, then classes
    covariate_corr: [0.7, 0.6]
    dropout: 10%
    expect: {clusters: [14, 14]}

  # Suppose that pupils are assigned one by one, and the figures come from a study of 400.
  - name: allowing for the earlier study's noise
    pilot_n: 400
    assurance: 0.8
    expect: {n_total: 972}
