# From the planner to the controller: carry out these legs, then measure the object. With none, lift and measure.

uint64 session  # of the ControllerState that this answers; an order for any other session is ignored
uint32 number   # rises within a session; a repeat is ignored
bool new_slide  # forget what earlier slides showed about friction
Leg[] legs
Obstacle[] obstacles  # that the controller keeps clear of, besides its own scenario's
float64 max_force     # N; it replaces the top of the controller's force_range if it is lower. 0 stands for none.
bool return_hand      # with no legs, take the hand back to where the slide began, and do not measure
TableObject object    # with new_slide, the object that the slide is about; an empty description keeps the present one
bool continues        # with new_slide, take over from the last slide: a pressing finger stays down if that is safe, and return_hand goes to where that slide began
bool calibrate        # with no legs, make the blind motions of `calibrate rig`
bool unseen           # carry out the one leg by the arm alone, since the hand hides the object; then lift and look
bool halt             # latch the doubt that ended the last order, since its record shows a faulty sensor
