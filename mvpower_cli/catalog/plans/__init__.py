"""Named plans. Each is data: a few inputs, and how they become a general command's options."""
