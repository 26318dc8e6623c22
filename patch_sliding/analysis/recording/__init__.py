"""What a run publishes, without ROS: its topics and the content of each message.

The nodes publish these contents and a rehearsal writes them to a bag, so the two cannot drift apart.
"""
