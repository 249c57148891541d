using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using RbfGen.Generators.Symbolics;

namespace RbfGen.Generators.Declarations;

/// <summary>
/// This part holds names and calls: parameters, constants, library functions, helpers and other kernels.
/// </summary>
internal sealed partial class FormulaReader
{
    private static readonly string[] Libraries =
    [
        "System.Math",
        "System.Double",
        "RbfGen.Special",
        "MathNet.Numerics.SpecialFunctions",
        "MathNet.Numerics.Trig",
    ];

    private Formula Member(ExpressionSyntax node)
    {
        ISymbol symbol = model.GetSymbolInfo(node).Symbol ?? throw Unsupported(node);
        if (
            variables.TryGetValue(symbol, out Formula? value)
            || (IsOwn(symbol, node) && self.Parameters.TryGetValue(symbol.Name, out value))
        )
        {
            return value;
        }

        if (
            symbol is IFieldSymbol
            && (symbol.ContainingType.Is("System.Math") || symbol.ContainingType.Is("System.Double"))
            && symbol.Name is "PI" or "Pi" or "Tau" or "E"
        )
        {
            if (symbol.Name == "E")
            {
                return new("exp", Formula.Number(1));
            }

            return symbol.Name == "Tau" ? new("*", Formula.Number(2), Formula.Named("pi")) : Formula.Named("pi");
        }

        if (
            (symbol.IsStatic || symbol is ILocalSymbol || IsOwn(symbol, node))
            && symbol is not IMethodSymbol
            && BodyHere(symbol) is { } body
        )
        {
            Initialisers.RequireFinal(symbol, node, kernels.Compilation);
            return kernels.Within(symbol, node, () => new FormulaReader(kernels, body, self, this).Body(body));
        }

        if (model.GetConstantValue(node).Value is not double constant)
        {
            throw new DeclarationException(
                Diagnostics.Parameter,
                node,
                $"'{Excerpt(node)}' is not a constant or a parameter of the kernel. "
                    + $"Make it a const, or a positional parameter of '{self.Type.Name}'"
            );
        }

        return Constant(constant, node);
    }

    private SyntaxNode? BodyHere(ISymbol symbol) =>
        TypeReader.Body(symbol) is { } body && kernels.Compilation.ContainsSyntaxTree(body.SyntaxTree) ? body : null;

    private bool IsOwn(ISymbol symbol, ExpressionSyntax node) =>
        SymbolEqualityComparer.Default.Equals(symbol.ContainingType, self.Type)
        && symbol is not ILocalSymbol
        && node is IdentifierNameSyntax or MemberAccessExpressionSyntax { Expression: ThisExpressionSyntax };

    private Formula Invocation(InvocationExpressionSyntax call)
    {
        // The generated members of a kernel in this project cannot be bound yet, so it is recognised by its type.
        if (
            call
                is {
                    Expression: MemberAccessExpressionSyntax
                    {
                        Name.Identifier.Text: "Value" or "Phi",
                        Expression: not ThisExpressionSyntax
                    } access,
                    ArgumentList.Arguments.Count: 1
                }
            && kernels.FormulaOf(TypeOf(access.Expression), call) is { } other
        )
        {
            Formula[] arguments = ConstructorArguments(access.Expression);
            Dictionary<string, Formula> values = other
                .Parameters.Select((name, i) => (name, i))
                .ToDictionary(
                    parameter => parameter.name,
                    parameter => parameter.i < arguments.Length ? arguments[parameter.i] : Formula.Number(0)
                );
            values["r"] = Read(call.ArgumentList.Arguments[0].Expression);
            return other.Phi.Substitute(values);
        }

        if (model.GetSymbolInfo(call).Symbol is IMethodSymbol method)
        {
            if (method.ContainingType.Is("RbfGen.CompilerServices.Intrinsic"))
            {
                return new(
                    method.Name == "Slope" ? Formula.Slope : Formula.Solve,
                    Arguments(method, call.ArgumentList)
                );
            }

            if (
                Libraries.Any(method.ContainingType.Is)
                && Functions.OfMethod(method.Name, Arguments(method, call.ArgumentList)) is { } library
            )
            {
                return library;
            }

            if (
                (method.IsStatic || method.MethodKind == MethodKind.LocalFunction || IsOwn(method, call.Expression))
                && method is { Arity: 0, ReducedFrom: null }
                && BodyHere(method) is { } body
            )
            {
                FormulaReader callee = new FormulaReader(kernels, body, self, this).Taking(
                    method,
                    Arguments(method, call.ArgumentList)
                );
                return kernels.Within(method, call, () => callee.Body(body));
            }
        }

        throw new DeclarationException(
            Diagnostics.Function,
            call.Expression,
            $"'{Excerpt(call.Expression)}' has no derivative that the generator knows. "
                + $"Use a helper method in this project, or from Math and Special: {Functions.Names}"
        );
    }

    private Formula[] ConstructorArguments(ExpressionSyntax kernel)
    {
        if (kernel is ParenthesizedExpressionSyntax parenthesized)
        {
            return ConstructorArguments(parenthesized.Expression);
        }

        ISymbol? symbol = model.GetSymbolInfo(kernel).Symbol;
        if (
            kernel is BaseObjectCreationExpressionSyntax { Initializer: null, ArgumentList: { } arguments }
            && symbol is IMethodSymbol constructor
            && (
                constructor.IsImplicitlyDeclared
                || constructor.DeclaringSyntaxReferences.All(reference =>
                    reference.GetSyntax() is TypeDeclarationSyntax
                )
            )
        )
        {
            return Arguments(constructor, arguments);
        }

        if (
            symbol is ILocalSymbol
            && symbol.DeclaringSyntaxReferences[0].GetSyntax()
                is VariableDeclaratorSyntax { Initializer.Value: BaseObjectCreationExpressionSyntax created }
            && !created
                .DescendantNodes()
                .OfType<IdentifierNameSyntax>()
                .Any(name => model.GetSymbolInfo(name).Symbol is ILocalSymbol or IParameterSymbol)
        )
        {
            return ConstructorArguments(created);
        }

        throw new DeclarationException(
            Diagnostics.Syntax,
            kernel,
            "Create the other kernel where it is used, from its positional parameters, as in new "
                + "Gaussian(Epsilon).Value(r)"
        );
    }

    /// <summary>Lists a call's arguments in the order of the parameters, with names and defaults resolved.</summary>
    private Formula[] Arguments(IMethodSymbol method, ArgumentListSyntax list) =>
        [
            .. method.Parameters.Select(parameter =>
            {
                ArgumentSyntax? argument = list.Arguments.FirstOrDefault(candidate =>
                    candidate.NameColon?.Name.Identifier.ValueText == parameter.Name
                )
                    ?? list.Arguments.Where((candidate, i) => candidate.NameColon is null && i == parameter.Ordinal)
                        .FirstOrDefault();
                bool isInput =
                    self.Inputs is not null
                    && (parameter.Type.Is(FunctionReader.FieldType) || parameter.Type.Is(FunctionReader.PointType));
                if (
                    parameter.RefKind is RefKind.Ref or RefKind.Out
                    || !(
                        isInput
                        || TypeReader.IsNumber(parameter.Type)
                        || parameter.Type.SpecialType == SpecialType.System_Boolean
                    )
                )
                {
                    throw Unsupported(list.Parent!);
                }

                if (argument is not null)
                {
                    return Read(argument.Expression);
                }

                if (parameter is not { HasExplicitDefaultValue: true, ExplicitDefaultValue: { } value and not bool })
                {
                    throw Unsupported(list.Parent!);
                }

                return Constant(value, list);
            }),
        ];
}
