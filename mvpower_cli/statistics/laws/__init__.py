"""The formulas behind the laws that statistics offer, where several share one or it is long."""
