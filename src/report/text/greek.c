#include "report/text/greek.h"

#include "base/text.h"

static const PopGreek ALPHABET[] = {
    {"alpha", "α", "\\alpha"},
    {"beta", "β", "\\beta"},
    {"gamma", "γ", "\\gamma"},
    {"delta", "δ", "\\delta"},
    {"epsilon", "ε", "\\varepsilon"},
    {"zeta", "ζ", "\\zeta"},
    {"eta", "η", "\\eta"},
    {"theta", "θ", "\\theta"},
    {"iota", "ι", "\\iota"},
    {"kappa", "κ", "\\kappa"},
    {"lambda", "λ", "\\lambda"},
    {"mu", "μ", "\\mu"},
    {"nu", "ν", "\\nu"},
    {"xi", "ξ", "\\xi"},
    {"omicron", "ο", "o"},
    {"pi", "π", "\\pi"},
    {"rho", "ρ", "\\rho"},
    {"varsigma", "ς", "\\varsigma"},
    {"sigma", "σ", "\\sigma"},
    {"tau", "τ", "\\tau"},
    {"upsilon", "υ", "\\upsilon"},
    {"phi", "φ", "\\varphi"},
    {"chi", "χ", "\\chi"},
    {"psi", "ψ", "\\psi"},
    {"omega", "ω", "\\omega"},
    {"Alpha", "Α", "\\mathrm{A}"},
    {"Beta", "Β", "\\mathrm{B}"},
    {"Gamma", "Γ", "\\Gamma"},
    {"Delta", "Δ", "\\Delta"},
    {"Epsilon", "Ε", "\\mathrm{E}"},
    {"Zeta", "Ζ", "\\mathrm{Z}"},
    {"Eta", "Η", "\\mathrm{H}"},
    {"Theta", "Θ", "\\Theta"},
    {"Iota", "Ι", "\\mathrm{I}"},
    {"Kappa", "Κ", "\\mathrm{K}"},
    {"Lambda", "Λ", "\\Lambda"},
    {"Mu", "Μ", "\\mathrm{M}"},
    {"Nu", "Ν", "\\mathrm{N}"},
    {"Xi", "Ξ", "\\Xi"},
    {"Omicron", "Ο", "\\mathrm{O}"},
    {"Pi", "Π", "\\Pi"},
    {"Rho", "Ρ", "\\mathrm{P}"},
    {"Sigma", "Σ", "\\Sigma"},
    {"Tau", "Τ", "\\mathrm{T}"},
    {"Upsilon", "Υ", "\\Upsilon"},
    {"Phi", "Φ", "\\Phi"},
    {"Chi", "Χ", "\\mathrm{X}"},
    {"Psi", "Ψ", "\\Psi"},
    {"Omega", "Ω", "\\Omega"},
};

const PopGreek *pop_greek_find(const char *text)
{
    for (size_t i = 0; i < POP_COUNT(ALPHABET); i++) {
        if (pop_same(text, ALPHABET[i].name) || pop_same(text, ALPHABET[i].letter))
            return &ALPHABET[i];
    }
    return NULL;
}
