<?xml version="1.0"?>
<!-- A small tokamak of elliptic tori. Each of the twelve upright coils is one torus, turned by a fill. Lengths are in cm. -->
<model>
  <materials>
    <material id="1" name="plasma"/>
    <material id="2" name="first wall"/>
    <material id="3" name="blanket"/>
    <material id="4" name="shield"/>
    <material id="5" name="vacuum vessel"/>
    <material id="6" name="toroidal coil"/>
    <material id="7" name="poloidal coil"/>
    <material id="8" name="solenoid"/>
  </materials>
  <geometry>
    <surface id="1" type="z-torus" coeffs="0 0 0 400 150 85"/>
    <surface id="2" type="z-torus" coeffs="0 0 0 400 175 105"/>
    <surface id="3" type="z-torus" coeffs="0 0 0 400 181 111"/>
    <surface id="4" type="z-torus" coeffs="0 0 0 400 221 146"/>
    <surface id="5" type="z-torus" coeffs="0 0 0 400 246 168"/>
    <surface id="6" type="z-torus" coeffs="0 0 0 400 256 177"/>
    <surface id="7" type="y-torus" coeffs="400 0 0 290 26 22"/>
    <surface id="8" type="z-torus" coeffs="0 0 170 730 22 22"/>
    <surface id="9" type="z-torus" coeffs="0 0 -170 730 22 22"/>
    <surface id="10" type="z-torus" coeffs="0 0 360 480 22 22"/>
    <surface id="11" type="z-torus" coeffs="0 0 -360 480 22 22"/>
    <surface id="12" type="z-cylinder" coeffs="0 0 40"/>
    <surface id="13" type="z-cylinder" coeffs="0 0 75"/>
    <surface id="14" type="z-plane" coeffs="-300"/>
    <surface id="15" type="z-plane" coeffs="300"/>
    <surface id="16" type="sphere" coeffs="0 0 0 850" boundary="vacuum"/>
    <surface id="20" type="plane" coeffs="0 1 0 0"/>
    <surface id="21" type="plane" coeffs="-0.5 0.866025403784439 0 0"/>
    <surface id="22" type="plane" coeffs="-0.866025403784439 0.5 0 0"/>
    <surface id="23" type="plane" coeffs="-1 0 0 0"/>
    <surface id="24" type="plane" coeffs="-0.866025403784439 -0.5 0 0"/>
    <surface id="25" type="plane" coeffs="-0.5 -0.866025403784439 0 0"/>
    <cell id="1" universe="0" material="1" region="-1"/>
    <cell id="2" universe="0" material="void" region="1 -2"/>
    <cell id="3" universe="0" material="2" region="2 -3"/>
    <cell id="4" universe="0" material="3" region="3 -4"/>
    <cell id="5" universe="0" material="4" region="4 -5"/>
    <cell id="6" universe="0" material="5" region="5 -6"/>
    <cell id="7" universe="0" material="7" region="-8 | -9 | -10 | -11"/>
    <cell id="8" universe="0" material="8" region="12 -13 14 -15"/>
    <cell id="9" universe="0" fill="1" region="6 8 9 10 11 ~(12 -13 14 -15) -16"/>
    <cell id="10" universe="1" fill="2" rotation="0 0 15" region="20 -21"/>
    <cell id="11" universe="1" fill="2" rotation="0 0 45" region="21 -22"/>
    <cell id="12" universe="1" fill="2" rotation="0 0 75" region="22 -23"/>
    <cell id="13" universe="1" fill="2" rotation="0 0 105" region="23 -24"/>
    <cell id="14" universe="1" fill="2" rotation="0 0 135" region="24 -25"/>
    <cell id="15" universe="1" fill="2" rotation="0 0 165" region="25 20"/>
    <cell id="16" universe="1" fill="2" rotation="0 0 195" region="-20 21"/>
    <cell id="17" universe="1" fill="2" rotation="0 0 225" region="-21 22"/>
    <cell id="18" universe="1" fill="2" rotation="0 0 255" region="-22 23"/>
    <cell id="19" universe="1" fill="2" rotation="0 0 285" region="-23 24"/>
    <cell id="20" universe="1" fill="2" rotation="0 0 315" region="-24 25"/>
    <cell id="21" universe="1" fill="2" rotation="0 0 345" region="-25 -20"/>
    <cell id="30" universe="2" material="6" region="-7"/>
    <cell id="31" universe="2" material="void" region="7"/>
  </geometry>
</model>
