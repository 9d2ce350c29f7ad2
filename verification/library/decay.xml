<?xml version="1.0" encoding="UTF-8"?>
<!-- x' = -1.500*2.5e-1*k*x with k = 0.8, so x = 2.5*exp(-0.3*t). -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1">
  <model id="decay">
    <listOfParameters>
      <parameter id="k" value="0.8" constant="true"/>
      <parameter id="x" value="2.5" constant="false"/>
    </listOfParameters>
    <listOfRules>
      <rateRule variable="x">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply>
            <times/><cn>-1.500</cn><cn type="e-notation">2.500<sep/>-1</cn><ci>k</ci><ci>x</ci>
          </apply>
        </math>
      </rateRule>
    </listOfRules>
  </model>
</sbml>
