# A sign of life for the controller, which stops a slide when the planner or the model goes away.

string node      # "planner" or "model"
uint64 instance  # new at each start of that node
bool leaving     # the node is shutting down
bool sliding     # the planner has a goal, so the controller must keep to the arm that it has
