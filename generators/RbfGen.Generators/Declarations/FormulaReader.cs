using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using RbfGen.Generators.Symbolics;

namespace RbfGen.Generators.Declarations;

/// <summary>
/// This class reads the C# of one method into a formula. Locals are substituted, and helpers are inlined.
/// </summary>
internal sealed partial class FormulaReader
{
    /// <summary>A message quotes at most this much of the user's code.</summary>
    private const int LongestExcerpt = 40;

    private readonly KernelReader kernels;
    private readonly SemanticModel model;
    private readonly Instance self;
    private readonly Dictionary<ISymbol, Formula> variables;
    private int depth;

    private FormulaReader(KernelReader kernels, SyntaxNode body, Instance self, FormulaReader? enclosing)
    {
        this.kernels = kernels;
        this.self = self;
        if (!kernels.Compilation.ContainsSyntaxTree(body.SyntaxTree))
        {
            throw new DeclarationException(
                Diagnostics.Function,
                body,
                "This member belongs to another project. Move it into the kernel's type"
            );
        }

        Compilation owner = kernels.Compilation;
        model =
            enclosing?.model.SyntaxTree == body.SyntaxTree ? enclosing.model : owner.GetSemanticModel(body.SyntaxTree);
        variables = enclosing is null
            ? new(SymbolEqualityComparer.Default)
            : new(enclosing.variables, SymbolEqualityComparer.Default);
        depth = enclosing?.depth ?? 0;
    }

    /// <param name="kernels">Reads the kernels that it calls.</param>
    /// <param name="method">The method.</param>
    /// <param name="parameters">The formula of each positional parameter of its type.</param>
    /// <param name="arguments">The formula of each of its own.</param>
    /// <param name="inputs">Gathers what it reads of fields and points, where it has those.</param>
    public static Formula ReadFunction(
        KernelReader kernels,
        IMethodSymbol method,
        Dictionary<string, Formula> parameters,
        Formula[] arguments,
        Inputs? inputs = null
    )
    {
        SyntaxNode body = TypeReader.Body(method)!;
        return new FormulaReader(kernels, body, new(method.ContainingType, parameters, inputs), null)
            .Taking(method, arguments)
            .Body(body);
    }

    private FormulaReader Taking(IMethodSymbol method, Formula[] arguments)
    {
        for (int i = 0; i < arguments.Length; i++)
        {
            variables[(method.PartialImplementationPart ?? method).Parameters[i]] = arguments[i];
        }

        return this;
    }

    private Formula Body(SyntaxNode body) =>
        body is BlockSyntax block ? Statements([block], block) : Read((ExpressionSyntax)body);

    private Formula Statements(List<StatementSyntax> pending, SyntaxNode body)
    {
        for (int i = 0; i < pending.Count; i++)
        {
            switch (pending[i])
            {
                case BlockSyntax block:
                    pending.InsertRange(i + 1, block.Statements);
                    break;
                case LocalDeclarationStatementSyntax declaration:
                    foreach (
                        VariableDeclaratorSyntax variable in declaration.Declaration.Variables.Where(variable =>
                            variable.Initializer is not null
                        )
                    )
                    {
                        var local = (ILocalSymbol)model.GetDeclaredSymbol(variable)!;
                        if (kernels.FormulaOf(local.Type, variable) is null)
                        {
                            variables[local] = Read(variable.Initializer!.Value);
                        }
                    }

                    break;
                case ExpressionStatementSyntax { Expression: AssignmentExpressionSyntax assignment }
                    when model.GetSymbolInfo(assignment.Left).Symbol
                        is (ILocalSymbol or IParameterSymbol)
                            and { } target:
                    RequireOwn(target, assignment);
                    string operation = assignment.OperatorToken.Text.TrimEnd('=');
                    variables[target] =
                        operation == ""
                            ? Read(assignment.Right)
                            : Binary(operation, Read(assignment.Left), assignment.Right, assignment);
                    break;
                case IfStatementSyntax choice:
                    Formula Branch(StatementSyntax? first) =>
                        Fork([.. first is null ? [] : new[] { first }, .. pending.Skip(i + 1)], body);
                    return Formula.Choice(
                        Read(choice.Condition),
                        Branch(choice.Statement),
                        Branch(choice.Else?.Statement)
                    );
                case SwitchStatementSyntax choice:
                    return Switch(choice, [.. pending.Skip(i + 1)], body);
                case BreakStatementSyntax exit:
                    SwitchStatementSyntax? left = exit.FirstAncestorOrSelf<SwitchStatementSyntax>();
                    return Statements(
                        [.. pending.Skip(i + 1).Where(statement => left?.Contains(statement) != true)],
                        body
                    );
                case ReturnStatementSyntax { Expression: { } result }:
                    return Read(result);
                case ThrowStatementSyntax:
                    return new(Formula.Fail) { Origin = pending[i] };
                case LocalFunctionStatementSyntax or EmptyStatementSyntax:
                    break;
                default:
                    throw new DeclarationException(
                        Diagnostics.Syntax,
                        pending[i].GetFirstToken().GetLocation(),
                        $"A statement that begins with '{pending[i].GetFirstToken()}' cannot be "
                            + "differentiated. Write the formula with locals, assignments, if, switch and return"
                    );
            }
        }

        throw new DeclarationException(
            Diagnostics.Syntax,
            body.GetLastToken().GetLocation(),
            "The method can end without a value. Add a return statement"
        );
    }

    /// <summary>Reads one way through the statements, whose assignments the other ways must not see.</summary>
    private Formula Fork(List<StatementSyntax> statements, SyntaxNode body) =>
        new FormulaReader(kernels, body, self, this) { depth = Deeper() }.Statements(statements, body);

    private Formula Switch(SwitchStatementSyntax choice, List<StatementSyntax> after, SyntaxNode body)
    {
        SwitchSectionSyntax? fallback = choice.Sections.FirstOrDefault(section =>
            section.Labels.Any(SyntaxKind.DefaultSwitchLabel)
        );
        Formula result = Fork([.. fallback?.Statements ?? [], .. after], body);
        foreach (SwitchSectionSyntax section in choice.Sections.Reverse())
        {
            Formula[] tests =
            [
                .. section.Labels.Select(label => LabelTest(choice.Expression, label)).OfType<Formula>(),
            ];
            if (tests.Length > 0)
            {
                Formula any = tests.Aggregate((first, second) => new("||", first, second));
                result = Formula.Choice(any, Fork([.. section.Statements, .. after], body), result);
            }
        }

        return result;
    }

    private Formula? LabelTest(ExpressionSyntax subject, SwitchLabelSyntax label) =>
        label switch
        {
            CaseSwitchLabelSyntax constant => new("==", Read(subject), Read(constant.Value)),
            CasePatternSwitchLabelSyntax { WhenClause: { } guard } pattern => new(
                "&&",
                Matches(subject, pattern.Pattern),
                Read(guard.Condition)
            ),
            CasePatternSwitchLabelSyntax pattern => Matches(subject, pattern.Pattern),
            _ => null,
        };

    /// <summary>A call is read as a value, so what it did to its caller's variables would be lost.</summary>
    private void RequireOwn(ISymbol variable, AssignmentExpressionSyntax assignment)
    {
        if (
            !SymbolEqualityComparer.Default.Equals(
                variable.ContainingSymbol,
                model.GetEnclosingSymbol(assignment.SpanStart)
            )
        )
        {
            throw new DeclarationException(
                Diagnostics.Syntax,
                assignment,
                $"A local function changes '{variable.Name}', which is not its own. Return the value instead"
            );
        }
    }

    private int Deeper()
    {
        Budget.Spend(20);
        if (depth >= Formula.MaxDepth)
        {
            throw new FormulaException(Fault.TooCostly, $"it is nested more than {Formula.MaxDepth} levels deep");
        }

        return depth + 1;
    }

    private Formula Read(ExpressionSyntax node)
    {
        depth = Deeper();
        Formula formula = Expression(node);
        formula.Origin ??= node;
        depth--;
        return formula;
    }

    private Formula Expression(ExpressionSyntax node)
    {
        // Constants of type double are read by their structure, so that 1.0 / 3 stays exact in any precision.
        if (
            model.GetConstantValue(node) is { HasValue: true, Value: { } constant }
            && (constant is not double || node is LiteralExpressionSyntax)
        )
        {
            if (constant is bool truth)
            {
                return new(truth ? "==" : "!=", Formula.Number(0), Formula.Number(0));
            }

            if (constant is string)
            {
                throw Unsupported(node);
            }

            return Constant(constant, node);
        }

        return Input(node)
            ?? node switch
            {
                ParenthesizedExpressionSyntax parenthesized => Read(parenthesized.Expression),
                PrefixUnaryExpressionSyntax { OperatorToken.Text: "+" } plus => Read(plus.Operand),
                PrefixUnaryExpressionSyntax { OperatorToken.Text: "-" or "!" } unary => new(
                    unary.OperatorToken.Text == "-" ? Formula.Negative : "!",
                    Read(unary.Operand)
                ),
                BinaryExpressionSyntax binary => Chain(binary),
                CastExpressionSyntax cast
                    when TypeOf(cast) is { SpecialType: not SpecialType.System_Single } type
                        && TypeReader.IsNumber(type) => TypeReader.IsWhole(type)
                    ? new("trunc", Read(cast.Expression))
                    : Read(cast.Expression),
                ConditionalExpressionSyntax choice => Formula.Choice(
                    Read(choice.Condition),
                    Read(choice.WhenTrue),
                    Read(choice.WhenFalse)
                ),
                SwitchExpressionSyntax choice => choice
                    .Arms.Reverse()
                    .Aggregate(new Formula(Formula.Fail) { Origin = node }, (rest, arm) => Arm(choice, arm, rest)),
                IsPatternExpressionSyntax test => Matches(test.Expression, test.Pattern),
                ThrowExpressionSyntax => new(Formula.Fail),
                IdentifierNameSyntax or MemberAccessExpressionSyntax => Member(node),
                InvocationExpressionSyntax call => Invocation(call),
                _ => throw Unsupported(node),
            };
    }

    private static Formula Constant(object value, SyntaxNode node)
    {
        double number = Convert.ToDouble(
            value is char letter ? (int)letter : value,
            System.Globalization.CultureInfo.InvariantCulture
        );
        if (double.IsNaN(number) || double.IsInfinity(number))
        {
            throw new DeclarationException(
                Diagnostics.Undefined,
                node,
                $"'{node}' is not finite. Write a finite number"
            );
        }

        return Formula.Number(number);
    }

    /// <summary>a + b + c + ... nests to the left, and is read in a loop however long it is.</summary>
    private Formula Chain(BinaryExpressionSyntax last)
    {
        var links = new Stack<BinaryExpressionSyntax>([last]);
        while (
            links.Peek().Left is BinaryExpressionSyntax left
            && !(TypeReader.IsWhole(TypeOf(left)) && model.GetConstantValue(left).HasValue)
        )
        {
            links.Push(left);
        }

        return links.Aggregate(Read(links.Peek().Left), (left, link) =>
            Binary(link.OperatorToken.Text, left, link.Right, link)
        );
    }

    private Formula Binary(string operation, Formula left, ExpressionSyntax rightSyntax, ExpressionSyntax node)
    {
        if (operation == "^")
        {
            throw new DeclarationException(Diagnostics.Syntax, node, "In C#, ^ is not a power. Write Math.Pow(x, y)");
        }

        Formula right = Read(rightSyntax);
        Formula Append(string head, Formula next) => new(head, [.. left.Head == head ? left.Args : [left], next]);
        Formula result = operation switch
        {
            "+" or "*" => Append(operation, right),
            "-" => Append("+", new(Formula.Negative, right)),
            "/" when TypeReader.IsWhole(TypeOf(node)) => new(
                "trunc",
                Append("*", new(Formula.Reciprocal, right) { Origin = node })
            ),
            "/" => Append("*", new(Formula.Reciprocal, right) { Origin = node }),
            "%"
            or "<"
            or "<="
            or ">"
            or ">="
            or "=="
            or "!="
            or "&&"
            or "||" when left.IsCondition == operation is "&&" or "||" && left.IsCondition == right.IsCondition => new(
                operation,
                left,
                right
            ),
            _ => throw Unsupported(node),
        };
        result.Origin = node;
        return result;
    }

    private Formula Arm(SwitchExpressionSyntax choice, SwitchExpressionArmSyntax arm, Formula rest)
    {
        Formula test = Matches(choice.GoverningExpression, arm.Pattern);
        if (arm is { Pattern: DiscardPatternSyntax, WhenClause: null })
        {
            return Read(arm.Expression);
        }

        return Formula.Choice(
            arm.WhenClause is null ? test : new("&&", test, Read(arm.WhenClause.Condition)),
            Read(arm.Expression),
            rest
        );
    }

    private Formula Matches(ExpressionSyntax subject, PatternSyntax pattern)
    {
        Formula test = pattern switch
        {
            DiscardPatternSyntax => new("==", Formula.Number(0), Formula.Number(0)),
            ConstantPatternSyntax constant => new("==", Read(subject), Read(constant.Expression)),
            RelationalPatternSyntax relation => new(
                relation.OperatorToken.Text,
                Read(subject),
                Read(relation.Expression)
            ),
            ParenthesizedPatternSyntax inner => Matches(subject, inner.Pattern),
            UnaryPatternSyntax negated => new("!", Matches(subject, negated.Pattern)),
            BinaryPatternSyntax both => new(
                both.IsKind(SyntaxKind.AndPattern) ? "&&" : "||",
                Matches(subject, both.Left),
                Matches(subject, both.Right)
            ),
            _ => throw Unsupported(pattern),
        };
        test.Origin = pattern;
        return test;
    }

    private ITypeSymbol? TypeOf(ExpressionSyntax node) => model.GetTypeInfo(node).Type;

    private static DeclarationException Unsupported(SyntaxNode node) =>
        new(
            Diagnostics.Syntax,
            node,
            $"'{Excerpt(node)}' cannot be differentiated. "
                + "Write the formula with numbers, parameters, + - * /, Math functions and ?:"
        );

    private static string Excerpt(SyntaxNode node)
    {
        string text = node.ToString();
        return text.Length > LongestExcerpt ? text.Substring(0, LongestExcerpt) + "..." : text;
    }

    /// <summary>This is the declaration that "this" means, with the formulas of its positional parameters.</summary>
    private sealed record Instance(INamedTypeSymbol Type, Dictionary<string, Formula> Parameters, Inputs? Inputs);
}
