/* libSBML's C interface, which is loaded when it is first needed. */
#ifndef POP_READ_SBML_LIBRARY_H
#define POP_READ_SBML_LIBRARY_H

#include "base/library.h"

#include <sbml/SBMLTypes.h>

/* clang-format off */
#define POP_SBML_INTERFACE(X) \
    X(readSBMLFromString) \
    X(SBMLDocument_free) X(SBMLDocument_getError) X(SBMLDocument_getLevel) \
    X(SBMLDocument_getModel) X(SBMLDocument_getNamespaces) X(SBMLDocument_getNumErrors) \
    X(SBMLDocument_getPackageRequired) X(SBMLDocument_getVersion) \
    X(XMLError_getErrorId) X(XMLError_getLine) X(XMLError_getMessage) X(XMLError_getSeverity) \
    X(XMLError_getShortMessage) X(XMLNamespaces_getLength) X(XMLNamespaces_getURI) \
    X(SBase_getIdAttribute) X(SBase_getLine) X(SBase_getName) X(ListOf_get) X(ListOf_size) \
    X(Model_getConversionFactor) X(Model_getListOfCompartments) X(Model_getListOfConstraints) \
    X(Model_getListOfEvents) X(Model_getListOfFunctionDefinitions) \
    X(Model_getListOfInitialAssignments) X(Model_getListOfParameters) \
    X(Model_getListOfReactions) X(Model_getListOfRules) X(Model_getListOfSpecies) \
    X(FunctionDefinition_getArgument) X(FunctionDefinition_getBody) \
    X(FunctionDefinition_getNumArguments) \
    X(Compartment_getConstant) X(Compartment_getSize) \
    X(Compartment_getSpatialDimensionsAsDouble) X(Compartment_isSetSize) \
    X(Species_getBoundaryCondition) X(Species_getCompartment) X(Species_getConstant) \
    X(Species_getConversionFactor) X(Species_getHasOnlySubstanceUnits) \
    X(Species_getInitialAmount) X(Species_getInitialConcentration) \
    X(Species_isSetInitialAmount) X(Species_isSetInitialConcentration) \
    X(Parameter_getConstant) X(Parameter_getValue) X(Parameter_isSetValue) \
    X(InitialAssignment_getMath) X(InitialAssignment_getSymbol) \
    X(Rule_getMath) X(Rule_getVariable) X(Rule_isAlgebraic) X(Rule_isRate) X(Constraint_getMath) \
    X(Reaction_getFast) X(Reaction_getKineticLaw) X(Reaction_getListOfProducts) \
    X(Reaction_getListOfReactants) \
    X(KineticLaw_getMath) X(KineticLaw_getNumParameters) X(KineticLaw_getParameter) \
    X(SpeciesReference_getConstant) X(SpeciesReference_getDenominator) \
    X(SpeciesReference_getSpecies) X(SpeciesReference_getStoichiometry) \
    X(SpeciesReference_getStoichiometryMath) X(StoichiometryMath_getMath) \
    X(Event_getDelay) X(Event_getListOfEventAssignments) X(Event_getPriority) \
    X(Event_getTrigger) X(Event_getUseValuesFromTriggerTime) \
    X(Trigger_getInitialValue) X(Trigger_getMath) X(Trigger_getPersistent) \
    X(Delay_getMath) X(Priority_getMath) X(EventAssignment_getMath) X(EventAssignment_getVariable) \
    X(ASTNode_getChild) X(ASTNode_getDenominator) X(ASTNode_getExponent) X(ASTNode_getInteger) \
    X(ASTNode_getMantissa) X(ASTNode_getName) X(ASTNode_getNumChildren) X(ASTNode_getNumerator) \
    X(ASTNode_getReal) X(ASTNode_getType)
/* clang-format on */

typedef struct {
    POP_SBML_INTERFACE(POP_LIBRARY_MEMBER)
} PopSbmlLibrary;

/* NULL if it cannot be loaded; `trouble` then says why. */
const PopSbmlLibrary *pop_sbml_library(const char **trouble);

#endif
