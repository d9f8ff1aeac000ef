# Wards cross to a new routine in four steps, and each period has new patients.
version: 1
name: Stepped wedge
test: lmm
d: 0.35
stepped_wedge: 4
cluster_size: 20
cluster_cv: 0.4
icc: 0.05
cluster_corr: 0.8
new_people: true
power: 0.8
expect:
  n_total: 240
