using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RbfGen.Generators.Declarations;

/// <summary>
/// This class reads the outline of a declared type: its name, containers, parameters and members' bodies.
/// </summary>
internal static class TypeReader
{
    public static TypeShell Shell(INamedTypeSymbol type)
    {
        Location name = type.Locations[0];
        if (!type.IsRecord || !type.IsValueType)
        {
            throw new DeclarationException(
                Diagnostics.Shape,
                name,
                $"Declare '{type.Name}' as a 'readonly partial record struct'"
            );
        }

        if (
            new[]
            {
                Attributes.RadialKernel,
                Attributes.ParticularSolution,
                Attributes.DifferentialOperator,
                Attributes.NonlinearOperator,
                Attributes.ExactSolution,
            }.Sum(kind => type.GetAttributes().Count(attribute => attribute.AttributeClass.Is(kind))) > 1
        )
        {
            throw new DeclarationException(
                Diagnostics.Shape,
                name,
                $"'{type.Name}' has more than one RbfGen attribute. Give each its own type"
            );
        }

        var headers = new List<string>();
        bool reachable = true;
        for (INamedTypeSymbol? level = type; level is not null; level = level.ContainingType)
        {
            if (
                level.DeclaringSyntaxReferences[0].GetSyntax() is not TypeDeclarationSyntax syntax
                || !syntax.Modifiers.Any(SyntaxKind.PartialKeyword)
            )
            {
                throw new DeclarationException(
                    Diagnostics.Shape,
                    level.Locations[0],
                    $"Add the 'partial' modifier to '{level.Name}', so that code can be generated in it"
                );
            }

            if (level.Arity > 0 || level.IsFileLocal)
            {
                throw new DeclarationException(
                    Diagnostics.Shape,
                    level.Locations[0],
                    $"'{level.Name}' is generic or file-local. Declare '{type.Name}' in an ordinary type or namespace"
                );
            }

            string keyword = syntax is RecordDeclarationSyntax { ClassOrStructKeyword.Text: "struct" }
                ? "record struct"
                : syntax.Keyword.Text;
            headers.Insert(0, $"partial {keyword} {syntax.Identifier.Text}");
            reachable &=
                level.DeclaredAccessibility
                    is Accessibility.Public
                        or Accessibility.Internal
                        or Accessibility.ProtectedOrInternal;
        }

        string space = type.ContainingNamespace.IsGlobalNamespace ? "" : type.ContainingNamespace.ToDisplayString();
        return new(space, new(headers), Escape(type.Name), type.ToDisplayString(), reachable);
    }

    public static IEnumerable<IParameterSymbol> Positional(INamedTypeSymbol type) =>
        type.InstanceConstructors.FirstOrDefault(constructor =>
            constructor.DeclaringSyntaxReferences.Any(reference => reference.GetSyntax() is TypeDeclarationSyntax)
        )?.Parameters
        ?? [];

    public static List<Parameter> Parameters(INamedTypeSymbol type)
    {
        static Parameter Read(IParameterSymbol parameter)
        {
            if (!IsNumber(parameter.Type))
            {
                throw new DeclarationException(
                    Diagnostics.Parameter,
                    parameter.Locations[0],
                    $"The parameter '{parameter.Name}' must be a double or an int"
                );
            }

            // In a formula, r and pi have meanings of their own.
            string name = parameter.Name is "r" or "pi" ? parameter.Name + "_" : parameter.Name;
            return new(Escape(parameter.Name), name, parameter.Type.ToDisplayString());
        }

        return [.. Positional(type).Select(Read)];
    }

    public static bool IsNumber(ITypeSymbol? type) =>
        IsWhole(type) || type?.SpecialType is SpecialType.System_Double or SpecialType.System_Single;

    public static bool IsWhole(ITypeSymbol? type) =>
        type?.SpecialType is SpecialType.System_Int32 or SpecialType.System_Int64;

    /// <summary>
    /// Returns the block or expression of a method, local function or property, or the initialiser of a field or
    /// property.
    /// </summary>
    public static SyntaxNode? Body(ISymbol member) =>
        ((member as IMethodSymbol)?.PartialImplementationPart ?? member)
            .DeclaringSyntaxReferences.FirstOrDefault()
            ?.GetSyntax() switch
        {
            MethodDeclarationSyntax method => (SyntaxNode?)method.Body ?? method.ExpressionBody?.Expression,
            LocalFunctionStatementSyntax function => (SyntaxNode?)function.Body ?? function.ExpressionBody?.Expression,
            PropertyDeclarationSyntax property => property.ExpressionBody?.Expression
                ?? property
                    .AccessorList?.Accessors.Where(accessor => accessor.Keyword.Text == "get")
                    .Select(getter => (SyntaxNode?)getter.Body ?? getter.ExpressionBody?.Expression)
                    .FirstOrDefault()
                ?? (member is IPropertySymbol { IsReadOnly: true } ? property.Initializer?.Value : null),
            VariableDeclaratorSyntax variable
                when member
                    is IFieldSymbol { IsReadOnly: true }
                        or IFieldSymbol { IsConst: true }
                        or ILocalSymbol { IsConst: true } => variable.Initializer?.Value,
            _ => null,
        };

    private static string Escape(string name) =>
        SyntaxFacts.GetKeywordKind(name) == SyntaxKind.None ? name : "@" + name;
}
