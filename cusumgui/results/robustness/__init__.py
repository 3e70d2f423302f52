"""How a chart does on other processes than its model's, and how to adjust it for them."""
