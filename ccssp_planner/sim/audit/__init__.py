"""The true rate of collisions in closed loop, also where they are too rare to count."""
