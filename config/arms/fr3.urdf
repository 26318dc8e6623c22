<?xml version="1.0"?>
<!-- Seven axes of a Franka FR3's nominal dimensions, for the mock and for rehearsals. On a rig, use the driver's description. -->
<!-- The masses are MuJoCo Menagerie's, without the products of inertia. -->
<robot name="fr3">
  <link name="fr3_link0"/>
  <link name="fr3_link1">
    <inertial>
      <origin xyz="0 -0.0181 -0.0386"/>
      <mass value="2.927"/>
      <inertia ixx="0.0239" iyy="0.0225" izz="0.0064" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <link name="fr3_link2">
    <inertial>
      <origin xyz="0.0032 -0.0743 0.0088"/>
      <mass value="2.936"/>
      <inertia ixx="0.0419" iyy="0.0251" izz="0.0617" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <link name="fr3_link3">
    <inertial>
      <origin xyz="0.0407 -0.0048 -0.029"/>
      <mass value="2.245"/>
      <inertia ixx="0.0241" iyy="0.0197" izz="0.019" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <link name="fr3_link4">
    <inertial>
      <origin xyz="-0.0459 0.063 -0.0085"/>
      <mass value="2.616"/>
      <inertia ixx="0.0345" iyy="0.0289" izz="0.0413" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <link name="fr3_link5">
    <inertial>
      <origin xyz="-0.0016 0.0293 -0.0973"/>
      <mass value="2.327"/>
      <inertia ixx="0.0516" iyy="0.0479" izz="0.0164" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <link name="fr3_link6">
    <inertial>
      <origin xyz="0.0597 -0.041 -0.0102"/>
      <mass value="1.817"/>
      <inertia ixx="0.0054" iyy="0.0141" izz="0.0161" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <link name="fr3_link7">
    <inertial>
      <origin xyz="0.0045 0.0086 -0.0162"/>
      <mass value="0.627"/>
      <inertia ixx="0.0002" iyy="0.0002" izz="0.0001" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <link name="fr3_link8"/>
  <joint name="fr3_joint1" type="revolute">
    <parent link="fr3_link0"/>
    <child link="fr3_link1"/>
    <origin xyz="0 0 0.333" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.7437" upper="2.7437" velocity="2.62" effort="100"/>
  </joint>
  <joint name="fr3_joint2" type="revolute">
    <parent link="fr3_link1"/>
    <child link="fr3_link2"/>
    <origin xyz="0 0 0" rpy="-1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1.7837" upper="1.7837" velocity="2.62" effort="100"/>
  </joint>
  <joint name="fr3_joint3" type="revolute">
    <parent link="fr3_link2"/>
    <child link="fr3_link3"/>
    <origin xyz="0 -0.316 0" rpy="1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9007" upper="2.9007" velocity="2.62" effort="100"/>
  </joint>
  <joint name="fr3_joint4" type="revolute">
    <parent link="fr3_link3"/>
    <child link="fr3_link4"/>
    <origin xyz="0.0825 0 0" rpy="1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.0421" upper="-0.1518" velocity="2.62" effort="100"/>
  </joint>
  <joint name="fr3_joint5" type="revolute">
    <parent link="fr3_link4"/>
    <child link="fr3_link5"/>
    <origin xyz="-0.0825 0.384 0" rpy="-1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.8065" upper="2.8065" velocity="5.26" effort="100"/>
  </joint>
  <joint name="fr3_joint6" type="revolute">
    <parent link="fr3_link5"/>
    <child link="fr3_link6"/>
    <origin xyz="0 0 0" rpy="1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="0.5445" upper="4.5169" velocity="4.18" effort="100"/>
  </joint>
  <joint name="fr3_joint7" type="revolute">
    <parent link="fr3_link6"/>
    <child link="fr3_link7"/>
    <origin xyz="0.088 0 0" rpy="1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.0159" upper="3.0159" velocity="5.26" effort="100"/>
  </joint>
  <joint name="fr3_joint8" type="fixed">
    <parent link="fr3_link7"/>
    <child link="fr3_link8"/>
    <origin xyz="0 0 0.107" rpy="0 0 0"/>
  </joint>
</robot>
