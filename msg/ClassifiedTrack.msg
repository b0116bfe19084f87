# A Track, with what it is and what it signals. Both are harmless when left unset.

uint8 UNKNOWN=0  # For either field

uint8 CAR=1
uint8 TRUCK=2
uint8 BUS=3
uint8 TRAILER=4
uint8 MOTORCYCLE=5
uint8 BICYCLE=6
uint8 PEDESTRIAN=7
uint8 ANIMAL=8
uint8 STATIC=9  # A cone, a barrier or debris

uint8 SIGNAL_OFF=1  # Also for hazard lights
uint8 SIGNAL_LEFT=2
uint8 SIGNAL_RIGHT=3

Track track
uint8 object_class  # UNKNOWN, or CAR to STATIC
uint8 turn_signal   # UNKNOWN, or a SIGNAL_ constant
