"""How a chart does on other processes than its model's."""
