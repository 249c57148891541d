using Microsoft.CodeAnalysis;

namespace RbfGen.Generators.Declarations;

/// <summary>This class finds and reads the runtime's attributes.</summary>
internal static class Attributes
{
    public const string RadialKernel = "RbfGen.RadialKernelAttribute";
    public const string ParticularSolution = "RbfGen.ParticularSolutionAttribute";
    public const string DifferentialOperator = "RbfGen.DifferentialOperatorAttribute";
    public const string NonlinearOperator = "RbfGen.NonlinearOperatorAttribute";
    public const string ExactSolution = "RbfGen.ExactSolutionAttribute";
    public const string KernelFormula = "RbfGen.CompilerServices.KernelFormulaAttribute";

    public static AttributeData? Attribute(this ISymbol type, string name) =>
        type.GetAttributes().FirstOrDefault(attribute => attribute.AttributeClass.Is(name));

    public static bool Is(this ISymbol? type, string name) =>
        type is not null && $"{type.ContainingNamespace}.{type.Name}" == name;

    public static object? Named(this AttributeData attribute, string name) =>
        attribute.NamedArguments.FirstOrDefault(pair => pair.Key == name).Value.Value;

    public static SyntaxNode Syntax(this AttributeData attribute) => attribute.ApplicationSyntaxReference!.GetSyntax();
}
