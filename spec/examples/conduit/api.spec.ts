// One file, so that one worker runs them all on one database.
import './users.suite.js';
import './articles.suite.js';
import './errors.suite.js';
