"""The steps from a shape to its polarisation. Only these assemble the physics.

A stage takes loaded inputs and settings, and returns a result. Its `check` is cheap, and refuses
what the stage would, so that planning can call it before any job. A public function, a command and
a rule's script each only load, call a stage and save.
"""
