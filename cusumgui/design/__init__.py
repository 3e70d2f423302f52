"""What the user asks for: a model, and a procedure's numbers or the requirements that fix them."""
