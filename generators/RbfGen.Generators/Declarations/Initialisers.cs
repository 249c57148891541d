using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace RbfGen.Generators.Declarations;

/// <summary>
/// This class refuses members that change after their initialiser. The generator reads a read-only member's value from
/// its initialiser. These checks prove that it may.
/// </summary>
internal static class Initialisers
{
    public static void RequireFinal(ISymbol member, ExpressionSyntax use, Compilation compilation)
    {
        if (
            member is IFieldSymbol { IsConst: true } or ILocalSymbol
            || TypeReader.Body(member)?.Parent is not EqualsValueClauseSyntax
        )
        {
            return;
        }

        if (member.ContainingType.Constructors.Any(constructor => Writes(constructor, member, compilation)))
        {
            throw new DeclarationException(
                Diagnostics.Parameter,
                use,
                $"A constructor sets '{member.Name}', so its value is not known here. "
                    + "Make it a const, or a positional parameter"
            );
        }

        if (IsReadTooEarly(member, use))
        {
            throw new DeclarationException(
                Diagnostics.Parameter,
                use,
                $"'{member.Name}' is still 0 when this initialiser runs. Declare it earlier, or make it a const"
            );
        }
    }

    private static bool Writes(IMethodSymbol constructor, ISymbol member, Compilation compilation)
    {
        IEnumerable<SyntaxNode> targets = constructor
            .DeclaringSyntaxReferences.Select(reference => reference.GetSyntax())
            .OfType<ConstructorDeclarationSyntax>()
            .SelectMany(declaration => declaration.DescendantNodes())
            .Select(WrittenBy)
            .OfType<SyntaxNode>();
        return targets
            .SelectMany(target => target.DescendantNodesAndSelf())
            .OfType<IdentifierNameSyntax>()
            .Any(name =>
                SymbolEqualityComparer.Default.Equals(
                    compilation.GetSemanticModel(name.SyntaxTree).GetSymbolInfo(name).Symbol,
                    member
                )
            );
    }

    private static ExpressionSyntax? WrittenBy(SyntaxNode node) =>
        node switch
        {
            AssignmentExpressionSyntax assignment => assignment.Left,
            PostfixUnaryExpressionSyntax { OperatorToken.Text: "++" or "--" } step => step.Operand,
            PrefixUnaryExpressionSyntax { OperatorToken.Text: "++" or "--" } step => step.Operand,
            ArgumentSyntax argument when !argument.RefKindKeyword.IsKind(SyntaxKind.None) => argument.Expression,
            RefExpressionSyntax reference => reference.Expression,
            _ => null,
        };

    /// <summary>The initialisers of a type run from top to bottom.</summary>
    private static bool IsReadTooEarly(ISymbol member, ExpressionSyntax use)
    {
        SyntaxNode initialiser = TypeReader.Body(member)!;
        MemberDeclarationSyntax? reader = use.FirstAncestorOrSelf<MemberDeclarationSyntax>();
        bool isInInitialiser =
            reader is FieldDeclarationSyntax
            || (reader is PropertyDeclarationSyntax { Initializer: { } clause } && clause.Contains(use));
        return isInInitialiser
            && reader!.Modifiers.Any(SyntaxKind.StaticKeyword)
            && reader.Parent == initialiser.FirstAncestorOrSelf<TypeDeclarationSyntax>()
            && use.SpanStart < initialiser.SpanStart;
    }
}
