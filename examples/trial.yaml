# A three-arm trial of exercise after a hip fracture, with three outcomes at 12 weeks.
# The figures are invented. Run it with: mvpower table examples/trial.yaml --check
version: 1
defaults:
  test: wilks
  means:            # grip (kg), mobility score, quality of life
    - [10, 20, 30]  # usual care
    - [12, 21, 33]  # home exercise
    - [13, 25, 31]  # supervised classes
  sd: [4, 5, 6]
  corr: 0.3

analyses:
  - name: primary
    power: 0.8
    dropout: 15%
    expect: {n_total: 51, n_enrol: 60, power: 0.8093, within: 0.001}

  # What if the differences are smaller than hoped, or recruitment falls short?
  - name: sensitivity
    n_per_group: 15:30:5
    scale: [0.6, 0.8, 1]

  # The smallest multiple of these differences that the planned size detects.
  - name: detectable
    n_per_group: 17
    power: 0.9
    expect: {scale: 1.12}
