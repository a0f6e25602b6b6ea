"""What a grain is: its shape, its inertia and its material."""
