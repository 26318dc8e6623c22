"""What a run publishes, without ROS: its topics, the content of each message, and writing them to a
bag.

The nodes publish these contents and a rehearsal writes them to a bag, so the two cannot drift
apart.
"""
