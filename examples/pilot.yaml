# Planning from a pilot file. The data and their credit are in README.md beside this file.
version: 1
defaults:
  data: penguins.csv  # relative to this file
  power: 0.9

analyses:
  - name: Do the sexes differ in bill and flipper length?
    test: wilks
    group: sex
    columns: [bill_length_mm, flipper_length_mm]
    expect: {n_total: 98, bias_corrected.n_total: 102}

  - name: Is bill depth related to body size?
    test: blockind
    set1: bill_depth_mm
    set2: [flipper_length_mm, body_mass_g]
    expect: {n_total: 31}
