package local

import "math"

// mixture is the linear program that picks shares w of some columns:
//
//	maximise   Σ_c w_c reward_c − Σ_k penalty_k over_k
//	subject to Σ_c w_c cost_ck − over_k ≤ budget_k,  Σ_c w_c = 1,  w, over ≥ 0.
//
// It has a row per duty, so a dense tableau solves it in microseconds. Its dual
// prices, which the libraries for small programs do not return, pick the next column.
type mixture struct {
	rows   [][]float64 // the budgets' rows, the shares' row, and the objective's
	basis  []int
	shares []float64
	prices []float64
}

// pivotTolerance is the smallest entry pivoted on. Costs are probabilities, so
// smaller differences between them are noise.
const pivotTolerance = 1e-11

// solve fills shares and prices. Variables are the shares, then each row's
// slack, then each row's excess; the right-hand side is last.
func (m *mixture) solve(columns []column, budgets, penalties []float64) {
	n, k := len(columns), len(budgets)
	rhs := n + 2*k
	m.rows, m.basis = resize(m.rows, k+2), resize(m.basis, k+1)
	for r := range m.rows {
		m.rows[r] = zeroed(m.rows[r], rhs+1)
	}
	objective := m.rows[k+1]
	for c, col := range columns {
		for r, cost := range col.costs {
			m.rows[r][c] = cost
		}
		m.rows[k][c], objective[c] = 1, -col.reward
	}
	for r, budget := range budgets {
		m.rows[r][n+r], m.rows[r][n+k+r], m.rows[r][rhs], objective[n+k+r] = 1, -1, budget, penalties[r]
		m.basis[r] = n + r
	}
	m.rows[k][rhs] = 1
	m.pivot(k, 0)
	for r := range budgets {
		if m.rows[r][rhs] < 0 {
			m.pivot(r, n+k+r)
		}
	}
	for limit := 20 * rhs; limit > 0 && m.improve(); limit-- {
		continue
	}
	m.shares, m.prices = zeroed(m.shares, n), resize(m.prices, k)
	for r, variable := range m.basis {
		if variable < n && m.rows[r][rhs] > pivotTolerance {
			m.shares[variable] = m.rows[r][rhs]
		}
	}
	for r := range m.prices {
		m.prices[r] = min(max(objective[n+r], 0), penalties[r])
	}
}

// improve makes one pivot by Bland's rule, and reports whether there was one.
func (m *mixture) improve() bool {
	const gain = 1e-9
	objective := m.rows[len(m.rows)-1]
	rhs := len(objective) - 1
	for enter, reduced := range objective[:rhs] {
		if reduced >= -gain {
			continue
		}
		leave, least := -1, math.Inf(1)
		for r, row := range m.rows[:len(m.basis)] {
			if row[enter] > pivotTolerance {
				if ratio := max(row[rhs], 0) / row[enter]; ratio < least || ratio == least && m.basis[r] < m.basis[leave] {
					leave, least = r, ratio
				}
			}
		}
		if leave >= 0 {
			m.pivot(leave, enter)
			return true
		}
	}
	return false
}

func (m *mixture) pivot(r, variable int) {
	pivot := m.rows[r]
	scale := 1 / pivot[variable]
	for c := range pivot {
		pivot[c] *= scale
	}
	for other, row := range m.rows {
		if factor := row[variable]; other != r && factor != 0 {
			for c := range row {
				row[c] -= factor * pivot[c]
			}
			row[variable] = 0
		}
	}
	m.basis[r] = variable
}
