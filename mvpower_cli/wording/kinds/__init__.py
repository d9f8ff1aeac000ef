"""The words of each kind of model. The catalog says which belong to which."""
