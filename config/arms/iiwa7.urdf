<?xml version="1.0"?>
<!-- A KUKA LBR iiwa7's joints, for the mock and for rehearsals. On a rig, the driver's own description is used. -->
<robot name="iiwa7">
  <link name="lbr_link_0"/>
  <link name="lbr_link_1"/>
  <link name="lbr_link_2"/>
  <link name="lbr_link_3"/>
  <link name="lbr_link_4"/>
  <link name="lbr_link_5"/>
  <link name="lbr_link_6"/>
  <link name="lbr_link_7"/>
  <link name="lbr_link_ee"/>
  <joint name="lbr_A1" type="revolute">
    <parent link="lbr_link_0"/>
    <child link="lbr_link_1"/>
    <origin xyz="0 0 0.1475" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9670597" upper="2.9670597" velocity="1.7104227" effort="100"/>
  </joint>
  <joint name="lbr_A2" type="revolute">
    <parent link="lbr_link_1"/>
    <child link="lbr_link_2"/>
    <origin xyz="0 -0.0105 0.1925" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.0943951" upper="2.0943951" velocity="1.7104227" effort="100"/>
  </joint>
  <joint name="lbr_A3" type="revolute">
    <parent link="lbr_link_2"/>
    <child link="lbr_link_3"/>
    <origin xyz="0 0.0105 0.2075" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9670597" upper="2.9670597" velocity="1.7453293" effort="100"/>
  </joint>
  <joint name="lbr_A4" type="revolute">
    <parent link="lbr_link_3"/>
    <child link="lbr_link_4"/>
    <origin xyz="0 0.0105 0.1925" rpy="0 0 0"/>
    <axis xyz="0 -1 0"/>
    <limit lower="-2.0943951" upper="2.0943951" velocity="2.2689280" effort="100"/>
  </joint>
  <joint name="lbr_A5" type="revolute">
    <parent link="lbr_link_4"/>
    <child link="lbr_link_5"/>
    <origin xyz="0 -0.0105 0.2075" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9670597" upper="2.9670597" velocity="2.4434610" effort="100"/>
  </joint>
  <joint name="lbr_A6" type="revolute">
    <parent link="lbr_link_5"/>
    <child link="lbr_link_6"/>
    <origin xyz="0 -0.0707 0.1925" rpy="0 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.0943951" upper="2.0943951" velocity="3.1415927" effort="100"/>
  </joint>
  <joint name="lbr_A7" type="revolute">
    <parent link="lbr_link_6"/>
    <child link="lbr_link_7"/>
    <origin xyz="0 0.0707 0.091" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.0543262" upper="3.0543262" velocity="3.1415927" effort="100"/>
  </joint>
  <joint name="lbr_joint_ee" type="fixed">
    <parent link="lbr_link_7"/>
    <child link="lbr_link_ee"/>
    <origin xyz="0 0 0.035" rpy="0 0 0"/>
  </joint>
</robot>
