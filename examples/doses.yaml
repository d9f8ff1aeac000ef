# Two doses against a placebo at the last of four visits, adjusted for the baseline, with dropout.
version: 1
name: Dose trial
test: lmm
levels: [placebo, low, high]
means:
  - [30, 29, 28, 28]
  - [30, 28, 25, 23]
  - [30, 27, 24, 22]
sd: 8
corr: ar1:0.7
baseline: true
dropout: 20%
multiplicity: dunnett
n_per_group: 60
expect:
  power: 0.86
