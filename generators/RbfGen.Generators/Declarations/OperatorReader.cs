using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using RbfGen.Generators.Symbolics;

namespace RbfGen.Generators.Declarations;

/// <summary>
/// This class proves that Apply is linear in u and lists the derivatives in it. Coefficients are never differentiated,
/// so they may be any C#: the runtime reads each one by calling Apply with that derivative set to 1 and the others to
/// 0.
/// </summary>
internal sealed class OperatorReader(Compilation compilation)
{
    private readonly List<DerivativeModel> terms = [];
    private readonly HashSet<ISymbol> linear = new(SymbolEqualityComparer.Default);
    private readonly HashSet<ISymbol> open = new(SymbolEqualityComparer.Default);
    private readonly Dictionary<SyntaxTree, SemanticModel> models = [];

    public static OperatorModel Read(INamedTypeSymbol type, Compilation compilation)
    {
        TypeShell shell = TypeReader.Shell(type);
        static bool IsFieldThenPoint(IParameterSymbol parameter) =>
            parameter.RefKind is RefKind.None or RefKind.In
            && parameter.Type.Is(parameter.Ordinal == 0 ? FunctionReader.FieldType : FunctionReader.PointType);
        IMethodSymbol apply = FunctionReader.Method(
            type,
            "Apply",
            "'double Apply(Field u)' or 'double Apply(Field u, Point p)'",
            method => method.Parameters.Length is 1 or 2 && method.Parameters.All(IsFieldThenPoint)
        );

        var reader = new OperatorReader(compilation);
        reader.Method(apply, TypeReader.Body(apply)!);
        if (reader.terms.Count == 0)
        {
            throw new DeclarationException(
                Diagnostics.NotLinear,
                apply.Locations[0],
                "Apply does not use the field. Write terms such as u.Value or u.D(1, 0)"
            );
        }

        return new(shell, new(reader.terms), apply.Parameters.Length == 2);
    }

    private SemanticModel ModelOf(SyntaxNode node)
    {
        if (!models.TryGetValue(node.SyntaxTree, out SemanticModel? model))
        {
            model = compilation.GetSemanticModel(node.SyntaxTree);
            models[node.SyntaxTree] = model;
        }

        return model;
    }

    /// <summary>A linear local stays linear if it gains linear terms, or factors that are free of the field.</summary>
    private void AssignLinear(AssignmentExpressionSyntax assignment)
    {
        switch (assignment.OperatorToken.Text)
        {
            case "=" or "+=" or "-=":
                Linear(assignment.Right);
                break;
            case "*=" or "/=":
                Free(assignment.Right);
                break;
            default:
                throw NotLinear(assignment);
        }
    }

    private ISymbol? SymbolOf(SyntaxNode node) => ModelOf(node).GetSymbolInfo(node).Symbol;

    private bool IsField(ExpressionSyntax node) => ModelOf(node).GetTypeInfo(node).Type.Is(FunctionReader.FieldType);

    private bool UsesField(SyntaxNode node) =>
        node.DescendantNodesAndSelf()
            .OfType<IdentifierNameSyntax>()
            .Any(name =>
            {
                Budget.Spend(1);
                return SymbolOf(name) is { } symbol
                    && (linear.Contains(symbol) || (symbol is not ITypeSymbol && IsField(name)));
            });

    private void Method(IMethodSymbol method, SyntaxNode use)
    {
        if (!open.Add(method))
        {
            throw new DeclarationException(
                Diagnostics.Recursion,
                use,
                $"'{method.Name}' refers to itself. Write the operator without recursion"
            );
        }

        SyntaxNode body = TypeReader.Body(method)!;
        if (body is ExpressionSyntax expression)
        {
            Linear(expression);
        }
        else
        {
            Statement((StatementSyntax)body);
        }

        open.Remove(method);
    }

    private void Statement(StatementSyntax statement)
    {
        switch (statement)
        {
            case BlockSyntax block:
                foreach (StatementSyntax inner in block.Statements)
                {
                    Statement(inner);
                }
                break;
            case ReturnStatementSyntax { Expression: { } result }:
                Linear(result);
                break;
            case IfStatementSyntax choice:
                Free(choice.Condition);
                Statement(choice.Statement);
                if (choice.Else is { } otherwise)
                {
                    Statement(otherwise.Statement);
                }
                break;
            case LocalDeclarationStatementSyntax declaration:
                foreach (VariableDeclaratorSyntax variable in declaration.Declaration.Variables)
                {
                    Declare(variable);
                }

                break;
            case ExpressionStatementSyntax { Expression: AssignmentExpressionSyntax assignment }
                when SymbolOf(assignment.Left) is { } target && linear.Contains(target):
                AssignLinear(assignment);
                break;
            default:
                if (
                    UsesField(statement)
                    || (
                        statement is not LocalFunctionStatementSyntax
                        && statement.DescendantNodes().OfType<ReturnStatementSyntax>().Any()
                    )
                )
                {
                    throw new DeclarationException(
                        Diagnostics.Syntax,
                        statement.GetFirstToken().GetLocation(),
                        "The field cannot be used in this statement. "
                            + "Use it in locals that start linear or 0, in if, and in return"
                    );
                }

                break;
        }
    }

    /// <summary>
    /// A local is linear if it starts so, or if it starts empty or 0 and the field is later added to it.
    /// </summary>
    private void Declare(VariableDeclaratorSyntax variable)
    {
        ISymbol local = ModelOf(variable).GetDeclaredSymbol(variable)!;
        ExpressionSyntax? start = variable.Initializer?.Value;
        bool gathers =
            (start is null || IsZero(start))
            && variable
                .Ancestors()
                .OfType<BlockSyntax>()
                .First()
                .DescendantNodes()
                .OfType<AssignmentExpressionSyntax>()
                .Any(assignment =>
                    SymbolEqualityComparer.Default.Equals(SymbolOf(assignment.Left), local)
                    && UsesField(assignment.Right)
                );
        if (start is not null && UsesField(start) && !IsField(start))
        {
            Linear(start);
            gathers = true;
        }

        if (gathers)
        {
            linear.Add(local);
        }
    }

    private bool IsZero(ExpressionSyntax node) => ModelOf(node).GetConstantValue(node).Value is 0 or 0.0;

    private void Free(ExpressionSyntax node)
    {
        if (UsesField(node))
        {
            throw NotLinear(node.Parent as ExpressionSyntax ?? node);
        }
    }

    private void Linear(ExpressionSyntax node)
    {
        switch (node)
        {
            case ThrowExpressionSyntax:
            case var _ when IsZero(node):
            case IdentifierNameSyntax when SymbolOf(node) is { } symbol && linear.Contains(symbol):
                break;
            case ParenthesizedExpressionSyntax parenthesized:
                Linear(parenthesized.Expression);
                break;
            case PrefixUnaryExpressionSyntax { OperatorToken.Text: "+" or "-" } unary:
                Linear(unary.Operand);
                break;
            case BinaryExpressionSyntax { OperatorToken.Text: "+" or "-" } sum:
                Linear(sum.Left);
                Linear(sum.Right);
                break;
            case BinaryExpressionSyntax { OperatorToken.Text: "*" or "/" } product when UsesField(product):
                bool onLeft = product.OperatorToken.Text == "/" || UsesField(product.Left);
                Free(onLeft ? product.Right : product.Left);
                Linear(onLeft ? product.Left : product.Right);
                break;
            case ConditionalExpressionSyntax choice:
                Free(choice.Condition);
                Linear(choice.WhenTrue);
                Linear(choice.WhenFalse);
                break;
            case MemberAccessExpressionSyntax { Name.Identifier.Text: "Value" or "Laplacian" or "Bilaplacian" } access
                when IsField(access.Expression):
                Add(
                    new(
                        access.Name.Identifier.Text switch
                        {
                            "Value" => 0,
                            "Laplacian" => 1,
                            _ => 2,
                        },
                        new([])
                    ),
                    node
                );
                break;
            case InvocationExpressionSyntax
            {
                Expression: MemberAccessExpressionSyntax { Name.Identifier.Text: "D" } access
            } call when IsField(access.Expression):
                IEnumerable<int> orders = call.ArgumentList.Arguments.Select(argument =>
                    Order(ModelOf(argument), argument)
                );

                // Trailing zeros name no axis.
                Add(new(0, new(orders.Reverse().SkipWhile(order => order == 0).Reverse())), node);
                break;
            case InvocationExpressionSyntax call
                when UsesField(call)
                    && SymbolOf(call) is IMethodSymbol helper
                    && TypeReader.Body(helper) is { } body
                    && compilation.ContainsSyntaxTree(body.SyntaxTree):
                foreach (
                    ArgumentSyntax argument in call.ArgumentList.Arguments.Where(argument =>
                        !IsField(argument.Expression)
                    )
                )
                {
                    Free(argument.Expression);
                }
                Method(helper, call);
                break;
            default:
                throw UsesField(node)
                    ? NotLinear(node)
                    : new DeclarationException(
                        Diagnostics.NotLinear,
                        node,
                        $"The term '{node}' does not contain the field. "
                            + "Multiply it by u.Value, or move it to the right-hand side"
                    );
        }
    }

    public static int Order(SemanticModel model, ArgumentSyntax argument)
    {
        if (
            model.GetConstantValue(argument.Expression).Value
            is not (int order and >= 0 and <= KernelReader.HighestOrder)
        )
        {
            throw new DeclarationException(
                Diagnostics.Argument,
                argument,
                $"An order must be a constant from 0 to {KernelReader.HighestOrder}, as in u.D(1, 0)"
            );
        }

        return order;
    }

    private void Add(DerivativeModel term, SyntaxNode node)
    {
        if (term.Order > KernelReader.HighestOrder)
        {
            throw new DeclarationException(
                Diagnostics.Argument,
                node,
                $"This derivative has order {term.Order}. Use at most {KernelReader.HighestOrder}"
            );
        }

        if (!terms.Contains(term))
        {
            terms.Add(term);
        }
    }

    private static DeclarationException NotLinear(SyntaxNode node) =>
        new(
            Diagnostics.NotLinear,
            node,
            $"'{node}' is not linear in the field. "
                + "Write a sum of terms, each one derivative of u times a coefficient that is free of u, or "
                + "declare a [NonlinearOperator]"
        );
}
