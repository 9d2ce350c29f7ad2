<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
<model>
<listOfFunctionDefinitions>
<functionDefinition id="f"><math xmlns="http://www.w3.org/1998/Math/MathML"><lambda><bvar><ci>u</ci></bvar><piecewise><piece><ci>u</ci><apply><gt/><ci>u</ci><cn>1</cn></apply></piece><otherwise><cn>2</cn></otherwise></piecewise></lambda></math></functionDefinition>
</listOfFunctionDefinitions><listOfCompartments>
<compartment id="cell" size="2" constant="false"></compartment>
</listOfCompartments><listOfSpecies>
<species id="A" compartment="cell" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false" initialConcentration="3"></species>
<species id="B" initialAmount="0" compartment="cell" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"></species>
</listOfSpecies><listOfParameters>
<parameter id="k" value="0.5" constant="false"></parameter>
<parameter id="p" constant="false"></parameter>
</listOfParameters><listOfInitialAssignments>
<initialAssignment symbol="k"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><root/><degree><cn>3</cn></degree><cn>8</cn></apply></math></initialAssignment>
</listOfInitialAssignments><listOfRules>
<assignmentRule variable="p"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><ci>f</ci><apply><csymbol definitionURL="http://www.sbml.org/sbml/symbols/rateOf">rateOf</csymbol><ci>A</ci></apply></apply></math></assignmentRule>
<rateRule variable="cell"><math xmlns="http://www.w3.org/1998/Math/MathML"><cn>1</cn></math></rateRule>
</listOfRules><listOfReactions>
<reaction id="r" reversible="false"><listOfReactants>
<speciesReference species="A" stoichiometry="1" constant="true"></speciesReference>
</listOfReactants><listOfProducts>
<speciesReference species="B" stoichiometry="2" constant="true"></speciesReference>
</listOfProducts><kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>cell</ci><ci>k</ci><ci>A</ci></apply></math></kineticLaw></reaction>
</listOfReactions><listOfEvents>
<event useValuesFromTriggerTime="true"><trigger initialValue="true" persistent="true"><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><geq/><csymbol definitionURL="http://www.sbml.org/sbml/symbols/time">time</csymbol><cn>1</cn></apply></math></trigger><delay><math xmlns="http://www.w3.org/1998/Math/MathML"><cn>1</cn></math></delay><priority><math xmlns="http://www.w3.org/1998/Math/MathML"><cn>2</cn></math></priority><listOfEventAssignments>
<eventAssignment variable="A"><math xmlns="http://www.w3.org/1998/Math/MathML"><cn>1</cn></math></eventAssignment>
</listOfEventAssignments></event>
</listOfEvents></model></sbml>
