<?xml version="1.0"?>
<!-- Every type of surface, both lattices, a moved fill, a list of materials, and void. -->
<geometry>
  <surface id="1" type="x-plane" coeffs="-6" boundary="vacuum"/>
  <surface id="2" type="x-plane" coeffs="6" boundary="reflective"/>
  <surface id="3" type="y-plane" coeffs="-4" boundary="periodic"/>
  <surface id="4" type="y-plane" coeffs="4" boundary="periodic"/>
  <surface id="5" type="z-plane" coeffs="-1" boundary="white"/>
  <surface id="6" type="z-plane" coeffs="1" boundary="vacuum"/>
  <surface id="7" type="x-plane" coeffs="-2"/>
  <surface id="8" type="x-plane" coeffs="2"/>
  <surface id="9" type="y-plane" coeffs="0"/>
  <surface id="10" type="z-cylinder" coeffs="0 0 0.55"/>
  <surface id="11" type="sphere" coeffs="0 0 0 1.2"/>
  <surface id="12" type="plane" coeffs="1 1 0 0.3"/>
  <surface id="13" type="x-cylinder" coeffs="-1 0 0.6"/>
  <surface id="14" type="y-cylinder" coeffs="-4 0 0.7"/>
  <surface id="15" type="z-cone" coeffs="0 -2 2 0.3"/>
  <surface id="16" type="x-cone" coeffs="4 -1 0 0.1"/>
  <surface id="17" type="y-cone" coeffs="4 0 0 0.05"/>
  <surface id="18" type="quadric"><coeffs>1 2 1 0.5 0 0 0 0 0 -0.2</coeffs></surface>

  <cell id="31" universe="1" material="1 2" region="-10" name="pin"/>
  <cell id="32" universe="1" material="3" region="10"/>
  <cell id="33" universe="2" material="3"/>
  <cell id="34" universe="3" material="2" region="-10"/>
  <cell id="35" universe="3" material="void" region="10"/>
  <cell id="36" universe="4" material="1" region="-11 -12 18"/>
  <cell id="37" universe="4" material="3" region="~(-11 -12 18)"/>
  <lattice id="50" dimension="2 2" lower_left="-6 0" pitch="2 2" outer="2" universes="1 2  3 1"/>
  <hex_lattice id="51" n_rings="2" center="0 2" pitch="1.25" outer="2" universes="3  3 2  3  2 3  3"/>

  <cell id="21" fill="50" region="1 -7 9 -4 5 -6"/>
  <cell id="22" fill="51" region="7 -8 9 -4 5 -6"/>
  <cell id="23" fill="4" region="8 -2 9 -4 5 -6" translation="4 2 0" rotation="0 0 40"/>
  <cell id="11" material="1" region="1 -7 3 -9 5 -6 (-13 | -14)"/>
  <cell id="12" material="3" region="1 -7 3 -9 5 -6 13 14"/>
  <cell id="13" material="2" region="7 -8 3 -9 5 -6 -15"/>
  <cell id="14" material="void" region="7 -8 3 -9 5 -6 15"/>
  <cell id="15" material="1" region="8 -2 3 -9 5 -6 (-16 | -17)"/>
  <cell id="16" material="3" region="8 -2 3 -9 5 -6 16 17"/>
</geometry>
