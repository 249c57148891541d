using RbfGen.Generators.Declarations;
using RbfGen.Generators.Symbolics;
using static System.FormattableString;
using static RbfGen.Generators.Emit.SourceWriter;

namespace RbfGen.Generators.Emit;

/// <summary>
/// This class writes a formula and its partial derivatives as code on doubles: a nonlinear operator's Jacobian, or an
/// exact solution's derivatives.
/// </summary>
internal static class FunctionEmitter
{
    private const string Point = "global::RbfGen.Point p";
    private const string Partials = "global::System.Span<double> partials";

    /// <summary>
    /// Each derivative of an exact solution is charged this much, so that their number is bounded before any is taken.
    /// </summary>
    private const int DerivativeCost = 1000;

    public static string Operator(FunctionModel model)
    {
        Input[] fields = [.. model.Inputs.Where(input => input.IsField)];
        var source = new SourceWriter();
        string Read(Input input) => input.IsField ? Invariant($"u[{Array.IndexOf(fields, input)}]") : input.Source;
        (string, Expr)[] Results(Expr value)
        {
            IEnumerable<Expr> slopes = fields.Select(field => Calculus.Derivative(value, Expr.Variable(field.Name)));
            return [.. AsPartials(slopes), ("return", value)];
        }

        void WriteMembers()
        {
            string arguments = string.Join(", ", fields.Select(field => field.Source));
            source.Line($"global::RbfGen.Op[] {Services}INonlinearOperator.Arguments() => new[] {{ {arguments} }};");
            source.Line();
            source.Block(
                $"double {Services}INonlinearOperator.Evaluate(global::System.ReadOnlySpan<double> u, "
                    + $"{Point}, {Partials})",
                () => Body(source, model, fields, Read, Results)
            );
            OperatorEmitter.WriteConversions(source, model.Type.Name);
        }

        source.Extend(model.Type, null, Services + "INonlinearOperator", WriteMembers);
        return source.ToString();
    }

    public static string Solution(FunctionModel model)
    {
        Input[] variables =
        [
            .. model.Inputs.Where(input => input.Variable is not null).OrderBy(input => input.Variable),
        ];
        List<(int Parent, int Variable, int[] Orders)> derivatives = Derivatives(variables, model.MaxOrder);
        var source = new SourceWriter();
        (string, Expr)[] Results(Expr value)
        {
            List<Expr> all = [value];
            foreach ((int parent, int variable, _) in derivatives.Skip(1))
            {
                all.Add(Calculus.Derivative(all[parent], Expr.Variable(variables[variable].Name)));
            }

            return [.. AsPartials(all)];
        }

        void WriteMembers()
        {
            string orders = string.Join(
                ", ",
                derivatives.Select(derivative => $"new[] {{ {string.Join(", ", derivative.Orders)} }}")
            );
            source.Line(Invariant($"int {Services}IExactSolution.MaxOrder => {model.MaxOrder};"));
            source.Line($"int[][] {Services}IExactSolution.Orders() => new[] {{ {orders} }};");
            source.Line();
            source.Block($"void {Services}IExactSolution.Evaluate({Point}, {Partials})", () =>
                Body(source, model, variables, input => input.Source, Results)
            );
            source.Line();
            source.Line("/// <summary>The formula with its derivatives.</summary>");
            source.Line(
                $"public static implicit operator global::RbfGen.ExactSolution({model.Type.Name} a) => "
                    + "global::RbfGen.ExactSolution.FromDeclaration(a);"
            );
        }

        source.Extend(model.Type, null, Services + "IExactSolution", WriteMembers);
        return source.ToString();
    }

    private static IEnumerable<(string Target, Expr Value)> AsPartials(IEnumerable<Expr> values) =>
        values.Select((value, i) => (Invariant($"partials[{i}] ="), value));

    /// <summary>
    /// Lists every derivative up to an order. Each is an earlier one's, along a variable that is not before that one's
    /// last.
    /// </summary>
    private static List<(int Parent, int Variable, int[] Orders)> Derivatives(Input[] variables, int maxOrder)
    {
        int places = 1 + variables.Select(variable => variable.Variable!.Value).DefaultIfEmpty().Max();
        List<(int Parent, int Variable, int[] Orders)> derivatives = [(-1, 0, new int[places])];
        for (int i = 0; i < derivatives.Count && derivatives[i].Orders.Sum() < maxOrder; i++)
        {
            for (int v = derivatives[i].Variable; v < variables.Length; v++)
            {
                Budget.Spend(DerivativeCost);
                int[] orders = [.. derivatives[i].Orders];
                orders[variables[v].Variable!.Value]++;
                derivatives.Add((i, v, orders));
            }
        }

        return derivatives;
    }

    /// <summary>Every condition makes a case, in which the formula is smooth.</summary>
    private static void Body(
        SourceWriter source,
        FunctionModel model,
        Input[] variables,
        Func<Input, string> read,
        Func<Expr, (string Target, Expr Value)[]> results
    )
    {
        source.Line("// " + model.Formula);
        source.Lines(model.Inputs.Select(input => $"double {input.Name} = {read(input)};"));

        Expr? AsVariable(Expr node) =>
            node.Kind == Kind.Symbol && variables.Any(variable => variable.Name == node.Name)
                ? Expr.Variable(node.Name)
                : null;
        void Write(KernelCase own)
        {
            if (own.Phi is { } smooth)
            {
                source.Lines(Statements(results(Algebra.Rewrite(smooth.Innermost, AsVariable))));
                return;
            }

            source.Line(
                $"throw {Services}Intrinsic.Refusal(\"{model.Type.Name} is not defined at \" + p + \" for "
                    + "these values.\");"
            );
        }

        List<KernelCase> cases = Lowering.FunctionCases(
            FormulaParser.ParseStored(model.Formula, model.Inputs.Select(input => input.Name))
        );
        if (cases.Count == 1)
        {
            Write(cases[0]);
            return;
        }

        for (int i = 0; i < cases.Count - 1; i++)
        {
            string keyword = i == 0 ? "if" : "else if";
            source.Block($"{keyword} ({string.Join(" && ", cases[i].Conditions.Select(CSharp))})", () =>
                Write(cases[i])
            );
        }

        source.Block("else", () => Write(cases.Last()));
    }

    /// <summary>A subexpression that is used twice becomes a local.</summary>
    private static List<string> Statements((string Target, Expr Value)[] results)
    {
        var uses = new Dictionary<Expr, int>();
        var locals = new Dictionary<Expr, Expr>();
        List<string> lines = [];
        void Count(Expr node)
        {
            uses[node] = uses.TryGetValue(node, out int before) ? before + 1 : 1;
            Array.ForEach(before == 0 ? node.Args : [], Count);
        }

        Expr Shared(Expr node)
        {
            if (node.Args.Length == 0 || locals.ContainsKey(node))
            {
                return node.Args.Length == 0 ? node : locals[node];
            }

            var written = new Expr(node.Kind, node.Name, node.Value, [.. node.Args.Select(Shared)]);
            if (uses[node] == 1)
            {
                return written;
            }

            lines.Add(Invariant($"double t{locals.Count} = {CSharp(Formula.From(written))};"));
            locals[node] = Expr.Symbol(Invariant($"t{locals.Count}"));
            return locals[node];
        }

        Array.ForEach(results, result => Count(result.Value));
        foreach ((string target, Expr value) in results)
        {
            string text = CSharp(Formula.From(Shared(value)));
            lines.Add($"{target} {text};");
        }

        return lines;
    }

    private static string CSharp(Formula formula) => FormulaPrinter.CSharp(formula, name => name);
}
