using Microsoft.CodeAnalysis;
using RbfGen.Generators.Symbolics;

namespace RbfGen.Generators.Declarations;

/// <summary>
/// This is the catalogue of diagnostics. Each message is written where the fault is found, and says what to write
/// instead.
/// </summary>
internal static class Diagnostics
{
    public static readonly DiagnosticDescriptor Shape = Error(1, "The type cannot be extended");
    public static readonly DiagnosticDescriptor Method = Error(
        2,
        "The formula's method is missing or has the wrong signature"
    );
    public static readonly DiagnosticDescriptor Syntax = Error(3, "The formula uses an unsupported construct");
    public static readonly DiagnosticDescriptor Function = Error(4, "The formula calls an unsupported function");
    public static readonly DiagnosticDescriptor Condition = Error(5, "A condition on r does not name a radius");
    public static readonly DiagnosticDescriptor Parameter = Error(6, "A parameter is unsupported or missing");
    public static readonly DiagnosticDescriptor NotLinear = Error(7, "The operator is not linear in the field");
    public static readonly DiagnosticDescriptor Argument = Error(
        8,
        "An order, a dimension or a wave number is out of range"
    );
    public static readonly DiagnosticDescriptor Recursion = Error(9, "The formula refers to itself");
    public static readonly DiagnosticDescriptor Undefined = Error(10, "The formula has no value");
    public static readonly DiagnosticDescriptor TooCostly = Error(11, "The declaration is too costly to expand");
    public static readonly DiagnosticDescriptor Internal = Error(99, "The generator failed");

    public static (DiagnosticDescriptor Descriptor, string Message) For(FormulaException fault) =>
        fault.Fault switch
        {
            Fault.TooCostly => (
                TooCostly,
                $"The declaration is too costly to expand: {fault.Message}. Simplify the formula, or lower MaxOrder"
            ),
            Fault.Undefined => (Undefined, $"The formula has no value: {fault.Message}. Correct the constant"),
            Fault.Condition => (Condition, $"The condition is not supported: {fault.Message}"),
            Fault.Function => (Function, $"The call is not supported: {fault.Message}"),
            _ => (Syntax, $"The formula cannot be read: {fault.Message}"),
        };

    public static DiagnosticDescriptor Unoptimised(DiagnosticSeverity severity) =>
        Describe(12, "Kernels are built without optimisation", severity);

    private static DiagnosticDescriptor Error(int number, string title) =>
        Describe(number, title, DiagnosticSeverity.Error);

    private static DiagnosticDescriptor Describe(int number, string title, DiagnosticSeverity severity) =>
        new(
            FormattableString.Invariant($"RBF{number:000}"),
            title,
            "{0}",
            "RbfGen",
            severity,
            isEnabledByDefault: true
        );
}
