# An upright prism on the table: "{box: [0.05, 0.06], pose: {x: 0.1}, height: 0.03}". Give only one of box, disc and polygon.

float64[<=2] box               # m, its length along x and its width
float64 disc                   # m, its radius
geometry_msgs/Point[] polygon  # m, its vertices in its own frame; z is not used
PlanarPose pose                # in the table's frame
float64 height                 # m, of its top over the table; 0 stands for unknown, and the finger then goes around it
string name                    # for messages; may be empty
