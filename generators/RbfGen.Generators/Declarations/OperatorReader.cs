using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using RbfGen.Generators.Symbolics;

namespace RbfGen.Generators.Declarations;

/// <summary>
/// Proves that Apply is linear in u and lists the derivatives in it. Coefficients are never differentiated, so they may
/// be any C#: the runtime reads each one by calling Apply with that derivative set to 1 and the others to 0.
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
        IMethodSymbol apply = type.GetMembers("Apply")
            .OfType<IMethodSymbol>()
            .FirstOrDefault(method =>
                method is { Arity: 0, ReturnType.SpecialType: SpecialType.System_Double, Parameters.Length: 1 or 2 }
                && method.Parameters.All(parameter =>
                    parameter.RefKind is RefKind.None or RefKind.In
                    && parameter.Type.Is(parameter.Ordinal == 0 ? FunctionReader.FieldType : FunctionReader.PointType)
                )
                && TypeReader.Body(method) is not null
            )
            ?? throw new DeclarationException(
                Diagnostics.Method,
                (type.GetMembers("Apply").FirstOrDefault() ?? type).Locations[0],
                $"'{type.Name}' needs a method 'double Apply(Field u)' or 'double Apply(Field u, Point p)'"
            );
        var reader = new OperatorReader(compilation);
        reader.Method(apply, TypeReader.Body(apply)!);
        if (reader.terms.Count <= 0)
        {
            throw new DeclarationException(
                Diagnostics.NotLinear,
                apply.Locations[0],
                "Apply does not use the field. Write terms such as u.Value or u.D(1, 0)"
            );
        }

        return new(shell, new(reader.terms), apply.Parameters.Length == 2);
    }

    private SemanticModel ModelOf(SyntaxNode node) =>
        models.TryGetValue(node.SyntaxTree, out SemanticModel? model)
            ? model
            : models[node.SyntaxTree] = compilation.GetSemanticModel(node.SyntaxTree);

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
                block.Statements.ToList().ForEach(Statement);
                break;
            case ReturnStatementSyntax { Expression: { } result }:
                Linear(result);
                break;
            case IfStatementSyntax choice:
                Free(choice.Condition);
                choice
                    .ChildNodes()
                    .Concat(choice.Else?.ChildNodes() ?? [])
                    .OfType<StatementSyntax>()
                    .ToList()
                    .ForEach(Statement);
                break;
            case LocalDeclarationStatementSyntax declaration:
                foreach (VariableDeclaratorSyntax variable in declaration.Declaration.Variables)
                {
                    Declare(variable);
                }

                break;
            case ExpressionStatementSyntax { Expression: AssignmentExpressionSyntax assignment }
                when SymbolOf(assignment.Left) is { } target && linear.Contains(target):
                (
                    assignment.OperatorToken.Text is "=" or "+=" or "-=" ? (Action<ExpressionSyntax>)Linear
                    : assignment.OperatorToken.Text is "*=" or "/=" ? Free
                    : throw NotLinear(assignment)
                )(assignment.Right);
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
                Add(
                    new(
                        0,
                        new(
                            call.ArgumentList.Arguments.Select(argument => Order(ModelOf(argument), argument))
                                .Reverse()
                                .SkipWhile(order => order == 0)
                                .Reverse()
                        )
                    ),
                    node
                );
                break;
            case InvocationExpressionSyntax call
                when UsesField(call)
                    && SymbolOf(call) is IMethodSymbol helper
                    && TypeReader.Body(helper) is { } body
                    && compilation.ContainsSyntaxTree(body.SyntaxTree):
                call.ArgumentList.Arguments.Select(argument => argument.Expression)
                    .Where(argument => !IsField(argument))
                    .ToList()
                    .ForEach(Free);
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
