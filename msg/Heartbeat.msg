# A sign of life. A slide is stopped when the planner or the model goes away, and cancelled when its client does.

string node      # "planner", "model", "recorder" or "client"
uint64 instance  # new at each start of that node
bool leaving     # the node is shutting down
bool sliding     # the planner has a goal, so the controller must keep to the arm that it has
